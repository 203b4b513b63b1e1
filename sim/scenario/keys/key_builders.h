#pragma once

#include <nlohmann/json.hpp>

#include "sim/scenario/keys/keys.h"
#include "text/words.h"

/// What the files that declare keys have in common.
namespace pucchsim {

/// Stores a key's value in a field of one part of the settings: into(&Setup::signal, &Signal::bits).
template <typename Owner, typename Part, typename Value>
auto into(Part Owner::*part, Value Part::*field) {
  return [=](Settings& settings, const Json& value) { value.get_to(settings.*part.*field); };
}

/// A key whose names stand for values of an enumeration. "none|off" also accepts `off`.
template <typename Owner, typename Part, typename Enumeration>
Key choice_key(std::string path, const std::vector<std::pair<std::string, Enumeration>>& choices, Default fallback,
               std::string meaning, Part Owner::*part, Enumeration Part::*field, Condition applies = {}) {
  std::vector<std::string> names;
  std::map<std::string, Enumeration> by_name;
  for (const auto& [spellings, value] : choices) {
    names.push_back(spellings);
    by_name[split(spellings, '|').front()] = value;
  }
  const auto store = [=](Settings& settings, const Json& name) { settings.*part.*field = by_name.at(name); };
  return {std::move(path), values::choice(names), std::move(fallback), std::move(meaning), store, std::move(applies)};
}

/// A key that names one of the formats or receivers.
template <typename Part, typename Kind>
Key kind_key(std::string path, const std::vector<Kind>& kinds, Default fallback, std::string meaning, Part Setup::*part,
             const Kind* Part::*field) {
  std::vector<std::pair<std::string, const Kind*>> choices;
  choices.reserve(kinds.size());
  for (const Kind& kind : kinds) choices.emplace_back(kind.name, &kind);
  return choice_key(std::move(path), choices, std::move(fallback), std::move(meaning), part, field);
}

/// Holds for the formats, or the receivers, that list the key.
Condition formats_with(const std::string& path);
Condition receivers_with(const std::string& path);

Condition both(const Condition& first, const Condition& second);

/// `usual`, unless the curve's format or receiver gives the key a default of its own.
Default default_of(const std::string& path, const std::string& usual);

Condition coded_pusch();

std::vector<Key> signal_keys();
/// Two parts of those.
std::vector<Key> transport_keys();
std::vector<Key> pusch_dmrs_keys();
std::vector<Key> harq_keys();
std::vector<Key> channel_keys();
std::vector<Key> receiver_keys();
std::vector<Key> papr_keys();

}  // namespace pucchsim
