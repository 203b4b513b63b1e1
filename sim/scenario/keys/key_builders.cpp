#include "sim/scenario/keys/key_builders.h"

namespace pucchsim {
namespace {

/// The names of those that list the key, as "a, b and c".
template <typename Kind>
std::string names_with(const std::vector<Kind>& kinds, const std::string& path) {
  std::vector<std::string> names;
  for (const KeyUse& kind : kinds) {
    if (kind.takes(path)) names.push_back(kind.name);
  }
  const std::string last = names.back();
  names.pop_back();
  return names.empty() ? last : join(names, ", ") + " and " + last;
}

}  // namespace

Condition formats_with(const std::string& path) {
  return {names_with(formats(), path), [path](const Settings& s) { return s.signal.format->takes(path); }};
}

Condition receivers_with(const std::string& path) {
  return {"the " + names_with(receiver_types(), path) + " receiver",
          [path](const Settings& s) { return s.receiver.type->takes(path); }};
}

Condition coded_pusch() {
  return {"pusch with mcs or code_rate", [](const Settings& s) { return s.signal.has_transport_block(); }};
}

Condition both(const Condition& first, const Condition& second) {
  return {first.text + " " + second.text, [=](const Settings& s) { return first.holds(s) && second.holds(s); }};
}

Default default_of(const std::string& path, const std::string& usual) {
  std::map<std::string, std::vector<std::string>> names;  // by their value
  const auto describe = [&](const KeyUse& kind) {
    if (kind.defaults.contains(path)) names[kind.defaults.at(path)].push_back(kind.name);
  };
  std::ranges::for_each(formats(), describe);
  std::ranges::for_each(receiver_types(), describe);
  std::string text;
  for (const auto& [value, kinds] : names) text += value + " for " + join(kinds, ", ") + "; ";
  return {text + "else " + usual, [=](const Settings& s) {
            for (const KeyUse* kind : std::initializer_list<const KeyUse*>{s.signal.format, s.receiver.type}) {
              if (kind != nullptr && kind->defaults.contains(path)) return kind->defaults.at(path);
            }
            return usual;
          }};
}

}  // namespace pucchsim
