#pragma once

#include <filesystem>
#include <vector>

#include "sequences/reader/piece.h"
#include "sequences/reader/sheet.h"

namespace pucchsim::reader {

/// The parts of a file of the format "mat", "hdf5" or "zip", from the program lib/pucchsim/unpack-FORMAT. In a process
/// of their own, its libraries cost other runs nothing, and a damaged file that crashes them gives an InputError.
std::vector<Piece> unpack(const Source& source, std::string_view format, const std::filesystem::path& path);

}  // namespace pucchsim::reader
