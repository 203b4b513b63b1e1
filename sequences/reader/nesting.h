#pragma once

#include "sequences/reader/arrays.h"
#include "sequences/reader/declarations.h"

namespace pucchsim::reader {

/// Adds the arrays in a value to `arrays`: itself if it is regular, or else those among its items.
void collect_arrays(const Source& source, const Code& code, const Declaration& declaration, const Value& value,
                    std::vector<Array>& arrays);

}  // namespace pucchsim::reader
