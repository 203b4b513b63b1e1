#pragma once

#include "sim/scenario/keys/value_types.h"
#include "sim/scenario/setup.h"

namespace pucchsim {

/// A curve while its keys are being read, in their declared order. Another user is read like a curve of its own.
struct Settings : Setup {
  bool is_interferer = false;
  int user_index = 0;  ///< from 1 for the entries of `users`
  bool is_wanted = true;
  bool has_users = false;
  bool hops_for_pucch = false;   ///< signal.hopping is shared with a PUCCH, and so leaves uncoded PUSCH alone
  bool compares = false;         ///< see ScenarioOptions
  bool covers = false;           ///< see ScenarioOptions
  bool former_defaults = false;  ///< see ScenarioOptions
  bool states_power = false;     ///< of the amplifier, which it then has
  OtherUser level;               ///< holds what an entry of a list has besides its signal and channel
  std::string name;
  std::optional<double> frequency_ghz;
  std::optional<double> speed_kmh;
  std::string model;  ///< a profile's name, or words for a user's taps
  std::optional<double> delay_spread_ns;
  std::string set_name;
  std::string set_alphabet;
};

/// When a key has an effect.
struct Condition {
  std::string text;
  std::function<bool(const Settings&)> holds;
};

/// The value of a key that was left out, as it would be typed. Empty for none.
struct Default {
  Default(const char* constant = "") : text(constant) {}
  Default(std::string description, std::function<std::string(const Settings&)> function)
      : text(std::move(description)), of(std::move(function)) {}

  std::string text;
  std::function<std::string(const Settings&)> of;  ///< where it depends on earlier keys
};

/// The one declaration of a scenario key. Parsing, defaults, messages, the reference page and the schema come from it.
struct Key {
  std::string path;
  ValueType type;
  Default fallback;
  std::string meaning;
  std::function<void(Settings&, const Json&)> store;
  Condition applies;
  std::vector<std::string> idle;    ///< values besides the default that may stand where the key does not apply
  std::vector<std::string> rivals;  ///< keys that cannot be given with it; a later one replaces it
};

const std::vector<Key>& scenario_keys();

/// `users` or `interferers`.
struct UserList {
  std::string name;
  std::string noun;
  std::string meaning;
  std::vector<Key> keys;  ///< of an entry: its level, and most of `signal` and `channel`
  std::vector<OtherUser> Setup::*entries;
  bool same_cell = false;  ///< then the group is inherited too

  std::string prefix(size_t index) const { return name + "." + std::to_string(index) + "."; }
};

const std::vector<UserList>& user_lists();

/// The list that a path starts with, if any.
const UserList* list_of(const std::string& path);

/// The section of a key that the link runs without; empty for any other key.
std::string papr_section(const std::string& path);

inline constexpr int kLongestUserList = 256;

}  // namespace pucchsim
