#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

namespace pucchsim {

/// How a format or a receiver appears in scenarios.
struct KeyUse {
  std::string name;
  std::vector<std::string> keys;                ///< the keys that it takes, apart from those that all take
  std::map<std::string, std::string> defaults;  ///< by key, where they differ from the key's own default

  bool takes(const std::string& key) const { return std::ranges::count(keys, key) > 0; }
};

}  // namespace pucchsim
