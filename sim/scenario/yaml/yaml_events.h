#pragma once

#include <functional>
#include <string>

#include "sim/scenario/yaml/node.h"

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

using TakeEvent = std::function<void(const YamlEvent&)>;

/// Parses with yaml-cpp, but also refuses some text that YAML 1.2 forbids and yaml-cpp accepts. Where yaml-cpp stumbles
/// over valid text, this mends the text, calls `restart` and begins again. Throws InputError with the line.
void read_yaml_events(std::string text, const std::string& source, bool numbered, const std::function<void()>& restart,
                      const TakeEvent& take);

/// The same events for JSON, not all of which yaml-cpp reads. Returns false, before any event, for other text.
bool read_json_events(const std::string& text, const std::string& source, bool numbered, const TakeEvent& take);

/// Whether a digit and a comma stand right before this place.
bool follows_tight_comma(std::string_view text, size_t at);

}  // namespace pucchsim
