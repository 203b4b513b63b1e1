#include "text/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <fstream>
#include <system_error>

#include "text/encoding.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

bool write_and_sync(int file, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = write(file, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(written);
  }
  return fsync(file) == 0;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, int limit_mib) {
  std::error_code ignored;
  if (is_directory(path, ignored)) throw InputError(fmt::format("{}: this is a folder, not a file", path.string()));
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: cannot read it: {}", path.string(), std::strerror(errno)));
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (file.read(buffer.data(), buffer.size()) || file.gcount() > 0) {
    bytes.append(buffer.data(), file.gcount());
    if (bytes.size() > static_cast<size_t>(limit_mib) << 20) {
      throw InputError(fmt::format("{}: the file is larger than the limit of {} MiB", path.string(), limit_mib));
    }
  }
  return bytes;
}

std::string read_text(const std::filesystem::path& path, int limit_mib) {
  return decode_text(read_bytes(path, limit_mib), path.string());
}

void write_atomically(const std::filesystem::path& path, std::string_view content) {
  const std::filesystem::path draft =
      path.parent_path() / fmt::format(".{}.{}.tmp", path.filename().string(), getpid());
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  const bool done = file >= 0 && write_and_sync(file, content) && rename(draft.c_str(), path.c_str()) == 0;
  const int cause = errno;
  if (file >= 0) close(file);
  if (done) return;
  unlink(draft.c_str());
  throw std::system_error(cause, std::generic_category(), fmt::format("cannot write {}", path.string()));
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
