#pragma once

#include <nlohmann/json.hpp>

#include "sim/scenario/keys.h"
#include "text/words.h"

/// What the files that declare keys have in common.
namespace pucchsim {

/// Stores a key's value in a field of one part of the settings: into(&Setup::signal, &Signal::bits).
template <typename Owner, typename Part, typename Value>
auto into(Part Owner::*part, Value Part::*field) {
  return [=](Settings& settings, const Json& value) { value.get_to(settings.*part.*field); };
}

/// A key whose names stand for the values of an enumeration, in its order.
template <typename Owner, typename Part, typename Enumeration>
Key choice_key(std::string path, const std::vector<std::string>& names, Default fallback, std::string meaning,
               Part Owner::*part, Enumeration Part::*field, Condition applies = {}) {
  const auto store = [=](Settings& settings, const Json& value) {
    const auto proper = [](const std::string& name) { return split(name, '|').front(); };
    settings.*part.*field =
        static_cast<Enumeration>(std::ranges::find(names, value.get<std::string>(), proper) - names.begin());
  };
  return {std::move(path), values::choice(names), std::move(fallback), std::move(meaning), store, std::move(applies)};
}

std::vector<Key> signal_keys();
std::vector<Key> channel_keys();
std::vector<Key> receiver_keys();
std::vector<Key> papr_keys();

}  // namespace pucchsim
