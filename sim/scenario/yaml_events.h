#pragma once

#include <functional>
#include <string>

#include "sim/scenario/node.h"

namespace pucchsim {

/// One step through a YAML text.
struct YamlEvent {
  enum class Type { null, scalar, alias, list, map, end };

  Type type = Type::null;
  Place place;
  std::string text;                ///< of a scalar, or the name in an alias
  std::string anchor;              ///< that it defines
  bool after_tight_comma = false;  ///< as the 5 in 0,5
};

/// Parses with libyaml, but also refuses some text that YAML 1.2 forbids and libyaml accepts. Where libyaml stumbles
/// over valid text, this mends the text, calls `restart` and begins again. Throws InputError with the line.
void read_yaml_events(std::string text, const std::string& source, bool numbered, const std::function<void()>& restart,
                      const std::function<void(const YamlEvent&)>& take);

}  // namespace pucchsim
