#pragma once

#include <string_view>

#include "sequences/reader/arrays.h"

namespace pucchsim::reader {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// Fills the array from NumPy's .npy format, versions 1 to 3: booleans, integers, floats, complex numbers or strings.
/// Throws InputError for other types, for damage, and for more than `most_cells` cells.
void read_npy(Array& array, std::string_view bytes, size_t most_cells);

}  // namespace pucchsim::reader
