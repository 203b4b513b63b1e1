#include "sim/scenario/draft.h"

#include <fmt/core.h>

#include "sim/scenario/rules.h"
#include "text/input_error.h"
#include "transmitters/transport.h"

namespace pucchsim {
namespace {

Json read_text_as(const Key& key, const std::string& text) {
  if (text.starts_with('[')) return Json::parse(text);
  return text.empty() ? Json() : key.type.read({.kind = Node::Kind::scalar, .text = text});
}

/// Whether a value is harmless where its key does not apply.
bool may_stand_idle(const Key& key, const Json& value, const Json& fallback, const Settings& settings) {
  // Older results hold the last PRB, which used to be the default however wide the signal was.
  if (key.path == "signal.second_prb" && value == settings.carrier.prbs - 1) return true;
  return value == fallback ||
         std::ranges::any_of(key.idle, [&](const auto& text) { return value == read_text_as(key, text); });
}

}  // namespace

void Draft::apply(const Layer& layer) {
  for (const Assignment& assignment : layer) {
    const UserList* list = list_of(assignment.path);
    if (list == nullptr) {
      assign("", assignment);
      continue;
    }
    size_t& length = lengths_[list];
    if (assignment.key == nullptr) {
      std::erase_if(assignments_, [&](const auto& entry) { return list_of(entry.first) == list; });
      length = assignment.value;
      assignment.took_effect = true;
    } else if (is_for_all(assignment)) {
      for (size_t i = 0; i < length; ++i) assign(list->prefix(i), assignment);
    } else {
      const size_t index = std::stoul(assignment.path.substr(list->name.size() + 1));
      if (index > length || index >= kLongestUserList) {
        refuse(assignment.place, assignment.path, fmt::format("there are {} {}, counted from 0", length, list->name));
      }
      length = std::max(length, index + 1);
      assign(list->prefix(index), assignment);
    }
  }
}

void Draft::assign(const std::string& prefix, const Assignment& assignment) {
  assignment.was_assigned = true;
  if (assignment.value.is_null()) {
    assignments_.erase(prefix + assignment.key->path);
    assignment.took_effect = true;
    return;
  }
  for (const std::string& rival : assignment.key->rivals) assignments_.erase(prefix + rival);
  assignments_[prefix + assignment.key->path] = &assignment;
}

const Assignment* Draft::find(const std::string& path) const {
  const auto found = assignments_.find(path);
  return found == assignments_.end() ? nullptr : found->second;
}

const Assignment* Draft::lookup(const std::string& prefix, const Key& key) const {
  if (const Assignment* own = find(prefix + key.path)) return own;
  const bool has_rival =
      std::ranges::any_of(key.rivals, [&](const std::string& rival) { return find(prefix + rival); });
  // Another cell has a group of its own, and its other identities follow the n_id that it states.
  const bool is_own = !prefix.empty() && !list_of(prefix)->same_cell &&
                      (key.path == "signal.group" ||
                       ((key.path == "signal.data_id" || key.path == "signal.n_id1") && find(prefix + "signal.n_id")));
  return has_rival || is_own ? nullptr : find(key.path);
}

Place Draft::place_of(const std::string& prefix, const std::string& path) const {
  const std::string section = path.substr(0, path.find('.') + 1);
  for (const std::string& start : {prefix + path, path, prefix + section, prefix}) {
    const auto next = assignments_.lower_bound(start);
    if (!start.empty() && next != assignments_.end() && next->first.starts_with(start)) return next->second->place;
  }
  return origin_;
}

Json Draft::read_key(const std::string& prefix, const Key& key, Settings& settings, Json& defaults) const {
  const Assignment* given = lookup(prefix, key);
  const bool applies = !key.applies.holds || key.applies.holds(settings);
  const Json fallback = read_text_as(key, key.fallback.of ? key.fallback.of(settings) : key.fallback.text);
  if (given != nullptr) {
    const bool accepted = applies || may_stand_idle(key, given->value, fallback, settings);
    (accepted ? given->took_effect : given->did_not_apply) = true;
  } else if (std::ranges::any_of(key.rivals,
                                 [&](const std::string& rival) { return find(prefix + rival) || find(rival); })) {
    return {};
  } else if (key.path == "signal.type") {
    refuse(place_of(prefix, key.path), key.path, "this key is required. Allowed: " + key.type.allowed);
  } else {
    defaults[prefix + key.path] = fallback;
  }
  const Json& value = given != nullptr ? given->value : fallback;
  if (!applies || value.is_null()) return {};
  key.store(settings, value);
  return value;
}

void Draft::read_keys(const std::string& prefix, Settings& settings, SetLibrary& sets, Resolved& resolved) const {
  for (const Key& key : prefix.empty() ? scenario_keys() : list_of(prefix)->keys) {
    const Json value = read_key(prefix, key, settings, resolved.defaults);
    if (!value.is_null()) resolved.values[prefix + key.path] = value;
  }
  const Place place = place_of(prefix, "signal.sequences");
  try {
    settings.signal.sequences =
        sets.load(settings.set_name, settings.set_alphabet, settings.signal.sequence_length(), place);
  } catch (const InputError& error) {
    refuse(place, prefix + "signal.sequences", error.what());
  }
}

OtherUser Draft::read_other(const UserList& list, const std::string& prefix, SetLibrary& sets,
                            Resolved& resolved) const {
  const Settings& wanted = resolved.settings;
  Settings other;
  other.is_wanted = false;
  other.is_interferer = !list.same_cell;
  other.user_index = list.same_cell ? wanted.user_count() : 0;
  other.former_defaults = wanted.former_defaults;
  other.hops_for_pucch = wanted.hops_for_pucch && find(prefix + "signal.hopping") == nullptr;
  other.carrier = wanted.carrier;
  other.frequency_ghz = wanted.frequency_ghz;
  other.channel.rx_antennas = wanted.channel.rx_antennas;
  other.level.known = list.same_cell;
  other.level.states_n_id = find(prefix + "signal.n_id") != nullptr;
  read_keys(prefix, other, sets, resolved);

  // What the wanted user draws in each trial, its own cell shares.
  Signal& signal = other.signal;
  if (list.same_cell && find(prefix + "signal.group") == nullptr && signal.group_rule == GroupRule::random) {
    signal.group_rule = GroupRule::same;
  }
  const bool same_cell =
      list.same_cell || signal.group_rule == GroupRule::same || signal.group_rule == GroupRule::from_n_id;
  if (same_cell && !other.level.states_n_id && signal.n_id_rule == IdentityRule::random)
    signal.n_id_rule = IdentityRule::same;
  check_user(other);
  other.has_users = true;
  for (const Key& key : scenario_keys()) {
    if (list.same_cell && key.path.starts_with("receiver.")) read_key(prefix, key, other, resolved.defaults);
  }
  other.level.receiver = other.receiver;
  other.level.signal = signal;
  other.level.channel = other.channel;
  return other.level;
}

Draft::Resolved Draft::resolve(const std::string& default_name, const ScenarioOptions& options,
                               SetLibrary& sets) const {
  Resolved resolved{{}, Json::object(), Json::object()};
  Settings& wanted = resolved.settings;
  wanted.name = default_name;
  wanted.states_n_id = find("signal.n_id") != nullptr;
  wanted.has_users = length_of(*list_of("users")) > 0;
  wanted.hops_for_pucch = has_pucch_;
  wanted.compares = options.compares && !options.former_defaults;
  wanted.former_defaults = options.former_defaults;
  wanted.covers = options.covers;
  for (const char* path : {"amplifier.saturation_dbm", "amplifier.cap_dbm"})
    wanted.states_power = wanted.states_power || (find(path) != nullptr && find(path)->value.is_number());
  std::string prefix;
  try {
    read_keys(prefix, wanted, sets, resolved);
    check_user(wanted);
    for (const UserList& list : user_lists()) {
      resolved.values[list.name] = length_of(list);
      for (size_t i = 0; i < length_of(list); ++i) {
        prefix = list.prefix(i);
        (wanted.*list.entries).push_back(read_other(list, prefix, sets, resolved));
      }
    }
    for (int user = 0; options.needs_snr && user < wanted.user_count(); ++user) {
      prefix = user == 0 ? "" : list_of("users")->prefix(user - 1);
      if (wanted.signal_of(user).has_transport_block()) check_code_rate(wanted.signal_of(user));
    }
    prefix.clear();
    check_link(wanted);
    check_papr(wanted);
  } catch (const Conflict& conflict) {
    refuse(place_of(prefix, conflict.path), prefix + conflict.path, conflict.what());
  }
  return resolved;
}

}  // namespace pucchsim
