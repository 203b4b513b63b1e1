#include "text/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <fstream>
#include <system_error>

#include "text/encoding.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

bool write_all(int file, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = write(file, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(written);
  }
  return true;
}

/// The end of a chain of symbolic links, which need not exist yet. None for a pipe, a device or an open descriptor
/// such as /dev/stdout, which cannot be replaced.
std::optional<std::filesystem::path> file_to_replace(std::filesystem::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  if (is_other(path, ignored)) return std::nullopt;
  for (int links = 0; is_symlink(path, ignored); ++links) {
    const bool is_descriptor = canonical(absolute(path).parent_path(), ignored).string().starts_with("/proc/");
    if (is_descriptor || links == kMostLinks) return std::nullopt;
    path = path.parent_path() / read_symlink(path);
  }
  return path;
}

[[noreturn]] void fail_to_write(const std::filesystem::path& path, int cause) {
  throw std::system_error(cause, std::generic_category(), fmt::format("cannot write {}", path.string()));
}

void write_in_place(const std::filesystem::path& path, std::string_view content) {
  const int file = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  const bool done = file >= 0 && write_all(file, content);
  const int cause = errno;
  if (file >= 0) close(file);
  if (!done) fail_to_write(path, cause);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, int limit_mib) {
  std::error_code ignored;
  if (is_directory(path, ignored)) throw InputError(fmt::format("{}: this is a folder, not a file", path.string()));
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: cannot read it: {}", path.string(), std::strerror(errno)));
  const auto require_size = [&](uintmax_t size) {
    if (size <= static_cast<uintmax_t>(limit_mib) << 20) return;
    throw InputError(fmt::format("{}: the file is larger than the limit of {} MiB", path.string(), limit_mib));
  };
  if (is_regular_file(path, ignored)) require_size(file_size(path));
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (file.read(buffer.data(), buffer.size()) || file.gcount() > 0) {
    bytes.append(buffer.data(), file.gcount());
    require_size(bytes.size());  // a pipe has no size beforehand
  }
  if (file.bad()) throw InputError(fmt::format("{}: cannot read it: {}", path.string(), std::strerror(errno)));
  return bytes;
}

std::string read_text(const std::filesystem::path& path, int limit_mib) {
  return decode_text(read_bytes(path, limit_mib), path.string());
}

void write_atomically(const std::filesystem::path& path, std::string_view content) {
  const std::optional<std::filesystem::path> target = file_to_replace(path);
  if (!target) return write_in_place(path, content);
  const std::filesystem::path draft =
      target->parent_path() / fmt::format(".{}.{}.tmp", target->filename().string().substr(0, 200), getpid());
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (struct stat old{}; file >= 0 && stat(target->c_str(), &old) == 0) fchmod(file, old.st_mode & 0777);
  const bool done =
      file >= 0 && write_all(file, content) && fsync(file) == 0 && rename(draft.c_str(), target->c_str()) == 0;
  const int cause = errno;
  if (file >= 0) close(file);
  if (done) return;
  unlink(draft.c_str());
  fail_to_write(path, cause);
}

void require_writable_file(const std::filesystem::path& path) {
  std::error_code ignored;
  if (is_directory(path, ignored)) throw InputError(fmt::format("{}: this is a folder, not a file", path.string()));
  if (const auto target = file_to_replace(path)) require_writable_folder(target->parent_path());
}

void require_writable_folder(const std::filesystem::path& folder) {
  const std::filesystem::path place = folder.empty() ? "." : folder;
  std::error_code error;
  create_directories(place, error);
  if (!error) {
    std::string probe = place / ".probe-XXXXXX";
    if (const int file = mkstemp(probe.data()); file >= 0) {
      close(file);
      unlink(probe.c_str());
      return;
    }
    error.assign(errno, std::generic_category());
  }
  throw InputError(fmt::format("cannot write to the folder {}: {}", place.string(), error.message()));
}

std::optional<std::filesystem::path> installed_file(const std::filesystem::path& relative) {
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const std::filesystem::path& path : {folder / relative, folder.parent_path() / relative}) {
    if (exists(path)) return path;
  }
  return std::nullopt;
}

}  // namespace pucchsim
