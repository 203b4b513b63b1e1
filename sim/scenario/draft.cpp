#include "sim/scenario/draft.h"

#include <fmt/core.h>

#include "sim/scenario/rules.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

std::string interferer_prefix(size_t index) {
  return fmt::format("interferers.{}.", index);
}

Json read_text_as(const Key& key, const std::string& text) {
  return text.empty() ? Json() : key.type.read({.kind = Node::Kind::scalar, .text = text});
}

bool may_stand_idle(const Key& key, const Json& value, const Json& fallback) {
  return value == fallback ||
         std::ranges::any_of(key.idle, [&](const auto& text) { return value == read_text_as(key, text); });
}

}  // namespace

void Draft::apply(const Layer& layer) {
  for (const Assignment& assignment : layer) {
    const std::string prefix = prefix_of(assignment);
    if (assignment.key == nullptr) {
      std::erase_if(assignments_, [](const auto& entry) { return entry.first.starts_with("interferers."); });
      interferers_ = assignment.value;
      assignment.took_effect = true;
    } else if (prefix == "interferers.") {
      for (size_t i = 0; i < interferers_; ++i) assign(interferer_prefix(i), assignment);
    } else {
      const size_t index = prefix.empty() ? 0 : std::stoul(prefix.substr(prefix.find('.') + 1));
      if (index > interferers_ || index >= kMostInterferers) {
        refuse(assignment.place, assignment.path,
               fmt::format("there are {} interferers, counted from 0", interferers_));
      }
      if (!prefix.empty() && index == interferers_) ++interferers_;
      assign(prefix, assignment);
    }
  }
}

void Draft::assign(const std::string& prefix, const Assignment& assignment) {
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
  return has_rival || key.path == "signal.group" ? nullptr : find(key.path);
}

Place Draft::place_of(const std::string& prefix, const std::string& path) const {
  const std::string section = path.substr(0, path.find('.') + 1);
  for (const std::string& start : {prefix + path, path, prefix + section, prefix}) {
    const auto next = assignments_.lower_bound(start);
    if (!start.empty() && next != assignments_.end() && next->first.starts_with(start)) return next->second->place;
  }
  return origin_;
}

void Draft::read_keys(const std::string& prefix, Settings& settings, SetLibrary& sets, Resolved& resolved) const {
  for (const Key& key : prefix.empty() ? scenario_keys() : interferer_keys()) {
    const Assignment* given = lookup(prefix, key);
    const bool applies = !key.applies.holds || key.applies.holds(settings);
    const Json fallback = read_text_as(key, key.fallback.of ? key.fallback.of(settings) : key.fallback.text);
    if (given != nullptr) {
      const bool accepted = applies || may_stand_idle(key, given->value, fallback);
      (accepted ? given->took_effect : given->did_not_apply) = true;
    } else if (std::ranges::any_of(key.rivals,
                                   [&](const std::string& rival) { return find(prefix + rival) || find(rival); })) {
      continue;
    } else if (key.path == "signal.type") {
      refuse(place_of(prefix, key.path), key.path, "this key is required. Allowed: " + key.type.allowed);
    } else {
      resolved.defaults[prefix + key.path] = fallback;
    }
    const Json& value = given != nullptr ? given->value : fallback;
    if (!applies || value.is_null()) continue;
    key.store(settings, value);
    resolved.values[prefix + key.path] = value;
  }

  const Place place = place_of(prefix, "signal.sequences");
  try {
    settings.signal.sequences =
        sets.load(settings.set_name, settings.set_alphabet, settings.signal.sequence_length(), place);
  } catch (const InputError& error) {
    refuse(place, prefix + "signal.sequences", error.what());
  }
}

Draft::Resolved Draft::resolve(const std::string& default_name, SetLibrary& sets) const {
  Resolved resolved{{}, Json::object(), Json::object()};
  Settings& wanted = resolved.settings;
  wanted.name = default_name;
  std::string prefix;
  try {
    read_keys(prefix, wanted, sets, resolved);
    check_user(wanted);
    resolved.values["interferers"] = interferers_;
    for (size_t i = 0; i < interferers_; ++i) {
      prefix = interferer_prefix(i);
      Settings other;
      other.is_interferer = true;
      other.carrier = wanted.carrier;
      other.frequency_ghz = wanted.frequency_ghz;
      other.channel.rx_antennas = wanted.channel.rx_antennas;
      read_keys(prefix, other, sets, resolved);
      check_user(other);
      wanted.interferers.push_back({other.signal, other.channel, other.level.sir_db, other.level.inr_db});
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
