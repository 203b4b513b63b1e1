#pragma once

#include <optional>
#include <string>

#include "sequences/reader/elements.h"

namespace pucchsim::reader {

/// How the rows derive from a built-in table, if they are too like one for chance: a part of it, in another order,
/// backwards, or with a few cells changed. For example "lte-12 but for 1 cell: line 4, column 11 ...".
std::optional<std::string> likeness(const Sheet& sheet, const Elements& elements);

}  // namespace pucchsim::reader
