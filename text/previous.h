#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace pucchsim {

/// Makes a new folder previous/DATE_TIME in `folder`, for files that are about to be replaced.
std::filesystem::path make_previous_folder(const std::filesystem::path& folder);

/// write_atomically, after a copy of the file that is there has gone into such a folder beside it. Returns the copy.
std::optional<std::filesystem::path> replace_keeping_old(const std::filesystem::path& path, std::string_view content);

}  // namespace pucchsim
