#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>

namespace pucchsim {

/// A scenario key whose value does not fit the others. The scenario reader adds where the key was written.
class Conflict : public std::runtime_error {
 public:
  Conflict(std::string key_path, const std::string& problem) : std::runtime_error(problem), path(std::move(key_path)) {}

  std::string path;
};

template <typename... Values>
void require(bool holds, const char* path, fmt::format_string<Values...> problem, Values&&... values) {
  if (!holds) throw Conflict(path, fmt::format(problem, std::forward<Values>(values)...));
}

}  // namespace pucchsim
