#pragma once

#include <vector>

#include "sequences/reader/arrays.h"
#include "sequences/reader/tokens.h"

namespace pucchsim::reader {

/// The array literals in source code, JSON or a printed array, named after what they are assigned to. None if the text
/// is a table of lines, though perhaps with brackets around each row.
std::vector<Array> literal_arrays(const Source& source, Language language);

}  // namespace pucchsim::reader
