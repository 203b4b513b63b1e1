#include "text/previous.h"

#include <fmt/core.h>

#include <array>
#include <ctime>

#include "text/files.h"

namespace pucchsim {

std::filesystem::path make_previous_folder(const std::filesystem::path& folder) {
  const std::time_t now = std::time(nullptr);
  std::array<char, 32> date{};
  std::strftime(date.data(), date.size(), "%Y-%m-%d_%H-%M-%S", std::localtime(&now));
  std::filesystem::path target = folder / "previous" / date.data();
  for (int count = 2; !create_directories(target); ++count) {
    target.replace_filename(fmt::format("{}_{}", date.data(), count));
  }
  return target;
}

std::optional<std::filesystem::path> replace_keeping_old(const std::filesystem::path& path, std::string_view content) {
  std::optional<std::filesystem::path> kept;
  if (is_regular_file(path)) {
    kept = make_previous_folder(path.parent_path()) / path.filename();
    copy_file(path, *kept);
  }
  write_atomically(path, content);
  return kept;
}

}  // namespace pucchsim
