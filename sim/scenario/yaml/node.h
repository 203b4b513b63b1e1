#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pucchsim {

/// Where something was written: a file and a line, or a flag.
struct Place {
  std::string source;
  int line = 0;

  bool is_flag() const { return source.starts_with("--"); }
  std::string text() const { return line > 0 ? source + ":" + std::to_string(line) : source; }
};

/// A YAML value with its aliases and merge keys resolved. Scalars stay text: the key decides what they mean.
struct Node {
  enum class Kind { empty, scalar, list, map };

  Kind kind = Kind::empty;
  std::string text;
  std::vector<Node> items;
  std::string key;  ///< of an item of a map
  Place place;

  /// The value as it might have been typed, cut short if it is long.
  std::string shown() const;
};

inline constexpr int kDeepestNesting = 32;
inline constexpr int kMostAliasBytes = 16 << 20;

/// Throws InputError, naming `source` and the line. Text that has no lines of its own passes numbered = false.
Node parse_yaml(std::string_view text, const std::string& source, bool numbered = true);

}  // namespace pucchsim
