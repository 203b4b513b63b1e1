#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

namespace pucchsim {

/// How a format or a receiver appears in scenarios.
struct KeyUse {
  std::string name;
  std::vector<std::string> keys;                ///< of those that only some take, the ones that it takes
  std::map<std::string, std::string> defaults;  ///< where they differ from the key's own

  bool takes(const std::string& key) const { return std::ranges::count(keys, key) > 0; }
};

}  // namespace pucchsim
