#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace pucchsim {

/// The bytes of a file. Throws InputError if it cannot be read or is larger than `limit_mib`.
std::string read_bytes(const std::filesystem::path& path, int limit_mib);

/// read_bytes, then decode_text.
std::string read_text(const std::filesystem::path& path, int limit_mib);

/// Replaces the file in one step: a crash or a full disk leaves the old content whole. A symbolic link stays, and its
/// target is replaced; a pipe or a device is written to.
void write_atomically(const std::filesystem::path& path, std::string_view content);

/// Proves before the work that write_atomically has a place for the file. Throws InputError if not.
void require_writable_file(const std::filesystem::path& path);

/// Makes the folder and proves that files can be made in it. Throws InputError if not.
void require_writable_folder(const std::filesystem::path& folder);

/// A file that belongs to the running program: under its own folder in a build, or under the prefix when installed.
std::optional<std::filesystem::path> installed_file(const std::filesystem::path& relative);

}  // namespace pucchsim
