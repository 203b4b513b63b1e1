#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "sequences/reader/sheet.h"

namespace pucchsim::reader {

/// The tables in the source's text. The extension of `file` tells the language of source code.
std::vector<Sheet> text_tables(const Source& source, std::string_view file);

/// The tables in a file of MATLAB, NumPy or Excel, which is known by its first bytes; nothing for any other file.
std::optional<std::vector<Sheet>> binary_tables(const Source& source, const std::filesystem::path& path,
                                                std::string_view bytes);

/// The table of that name, the two of a name "RE+IM", or the only one. Throws InputError, with the names, otherwise.
std::vector<Sheet> pick_tables(const Source& source, std::vector<Sheet> tables, const std::string& name);

}  // namespace pucchsim::reader
