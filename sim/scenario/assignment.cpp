#include "sim/scenario/assignment.h"

#include <fmt/core.h>

#include "sim/scenario/keys/units.h"
#include "text/input_error.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim {
namespace {

using Kind = Node::Kind;

bool is_index(const std::string& text) {
  return !text.empty() && text.size() < 6 && text.find_first_not_of("0123456789") == std::string::npos;
}

/// A path, split into the other user that it names, if any, and the rest.
struct Address {
  std::string prefix;
  std::string rest;
  const UserList* list = nullptr;

  const std::vector<Key>& keys() const { return list != nullptr ? list->keys : scenario_keys(); }
};

Address address_of(std::string path) {
  std::ranges::replace(path, '[', '.');
  std::erase(path, ']');
  std::vector<std::string> parts = split(path, '.');
  const UserList* list = list_of(parts.front());
  if (list == nullptr) return {"", join(parts, ".")};
  const bool indexed = parts.size() > 1 && is_index(parts[1]);
  const std::string prefix = indexed ? list->prefix(std::stoi(parts[1])) : list->name + ".";
  parts.erase(parts.begin(), parts.begin() + (indexed ? 2 : 1));
  return {prefix, join(parts, "."), list};
}

std::string last_part(const std::string& path) {
  return path.substr(path.rfind('.') + 1);
}

/// SNR, SIR, INR and SINR are a letter apart, and error rates hardly more; but each is a quantity of its own.
bool is_other_quantity(const std::string& typed, const std::string& path) {
  const std::string name = last_part(path);
  const std::string stem = name.substr(0, name.find('_'));
  if (stem != "snr" && stem != "sir" && stem != "inr" && stem != "ber" && stem != "bler") return false;
  const std::string folded = fold_name(typed);
  return !std::ranges::is_permutation(folded.substr(0, stem.size()), stem) || folded.starts_with("sinr");
}

[[noreturn]] void refuse_unknown(const Address& address, const Place& place) {
  const std::string shown = printable(address.prefix + address.rest.substr(0, 200));
  const std::string typed = last_part(address.rest);
  const std::string section = fold_name(address.rest.substr(0, address.rest.size() - typed.size()));
  std::vector<std::string> beside;
  std::vector<std::string> anywhere;
  if (address.prefix.empty() && section.empty()) beside = {"users", "interferers", "sweep", "cases"};
  for (const Key& key : address.keys()) {
    if (fold_name(last_part(key.path)) == fold_name(typed)) anywhere.push_back(address.prefix + key.path);
    if (!fold_name(key.path).starts_with(section)) continue;
    const std::string name = split(key.path, '.')[std::ranges::count(section, '.')];
    if (std::ranges::count(beside, name) == 0) beside.push_back(name);
  }
  const auto is_it = [&](const Key& key) { return fold_name(key.path) == fold_name(address.rest); };
  if (std::ranges::any_of(scenario_keys(), is_it)) {
    refuse(place, shown,
           (address.list->same_cell ? "a " : "an ") + address.list->noun + " cannot set this key for itself");
  }
  if (address.list != nullptr && address.list->same_cell &&
      (fold_name(typed) == "sirdb" || fold_name(typed) == "inrdb")) {
    refuse(place, shown, "unknown key; a user's level is power_db, over the wanted user's");
  }
  for (const UserList& list : user_lists()) {
    if (address.list != nullptr || !anywhere.empty()) break;
    for (const Key& key : list.keys) {
      if (fold_name(key.path) != fold_name(typed) && fold_name(key.path) != fold_name(typed + "db")) continue;
      refuse(
          place, shown,
          fmt::format("unknown key; {0} belongs to an entry of {1}, as in '{1}: [{{{0}: ...}}]'", key.path, list.name));
    }
  }
  const auto hint_among = [&](const std::string& name, std::vector<std::string> names) {
    std::erase_if(names, [&](const std::string& other) { return is_other_quantity(typed, other); });
    return nearest_name(name, names);
  };
  if (!anywhere.empty()) refuse(place, shown, fmt::format("unknown key; did you mean '{}'?", join(anywhere, "' or '")));
  if (const auto nearest = hint_among(typed, beside)) {
    refuse(place, shown, fmt::format("unknown key; did you mean '{}'?", *nearest));
  }
  std::vector<std::string> paths;
  for (const Key& key : address.keys()) paths.push_back(key.path);
  if (const auto nearest = hint_among(address.rest, paths)) {
    refuse(place, shown, fmt::format("unknown key; did you mean '{}{}'?", address.prefix, *nearest));
  }
  refuse(place, shown, "unknown key; allowed here: " + join(beside.empty() ? paths : beside, ", "));
}

void add(Layer& layer, Assignment added) {
  for (const Assignment& earlier : layer) {
    if (earlier.path == added.path) {
      if (added.path.ends_with("doppler_hz") && earlier.value == added.value) return;  // TDLC300-100 said it too
      refuse(added.place, added.path,
             fmt::format("duplicate key: {} here, and {} at {}", added.value.dump(), earlier.value.dump(),
                         earlier.place.text()));
    }
    if (earlier.key == nullptr || added.key == nullptr || earlier.value.is_null() || added.value.is_null()) continue;
    if (prefix_of(earlier) == prefix_of(added) && std::ranges::count(added.key->rivals, earlier.key->path) > 0) {
      refuse(added.place, added.path,
             fmt::format("this contradicts {} at {}; give only one of them", earlier.path, earlier.place.text()));
    }
  }
  layer.push_back(std::move(added));
}

void read_list(Layer& layer, const std::string& name, const Node& node) {
  const UserList& list = *list_of(name);
  const bool none = node.kind == Kind::empty || fold_name(node.text) == "none";
  if (!none && node.kind != Kind::list) {
    refuse(node.place, name, fmt::format("'{}' is not a list; start each {} with '- '", node.shown(), list.noun));
  }
  if (node.items.size() > kLongestUserList) {
    refuse(node.place, name, fmt::format("{} are more than the limit of {}", node.items.size(), kLongestUserList));
  }
  add(layer, {name, nullptr, node.items.size(), node.place});
  for (size_t i = 0; i < node.items.size(); ++i) {
    Layer own;
    read_into(own, node.items[i], fmt::format("{}.{}", name, i));
    std::ranges::move(own, std::back_inserter(layer));
  }
}

Json read_value(const std::string& path, const Key& key, const Node& node) {
  if (node.kind == Kind::empty) return nullptr;
  try {
    return key.type.read(node);
  } catch (const BadValue& error) {
    const std::string hint = error.what();
    const std::string unit = unit_of(path);
    refuse(
        node.place, path,
        fmt::format("'{}' is not allowed{}{} Allowed: {}{}", node.shown(), hint.empty() ? "" : ": " + printable(hint),
                    hint.ends_with('?') ? "" : ".", key.type.allowed, unit.empty() ? "" : ", in " + unit));
  }
}

/// A model's name that ends in a Doppler frequency stands for two keys.
void read_leaf(Layer& layer, const std::string& path, const Key* key, const Node& node) {
  if (key == nullptr) return read_list(layer, path, node);
  Assignment assignment{path, key, read_value(path, *key, node), node.place};
  if (key->path == "channel.model" && assignment.value.is_string()) {
    const std::string name = assignment.value;
    if (std::ranges::count(profile_names(), name) == 0) {
      const size_t dash = name.rfind('-');
      assignment.value = name.substr(0, dash);
      read_into(layer, {.kind = Kind::scalar, .text = name.substr(dash + 1), .place = node.place},
                prefix_of(assignment) + "channel.doppler_hz");
    }
  }
  add(layer, std::move(assignment));
}

}  // namespace

void refuse(const Place& place, const std::string& path, const std::string& problem) {
  throw InputError(fmt::format("{}: {}: {}", place.text(), path, problem));
}

std::string prefix_of(const Assignment& assignment) {
  return assignment.key == nullptr ? ""
                                   : assignment.path.substr(0, assignment.path.size() - assignment.key->path.size());
}

bool is_for_all(const Assignment& assignment) {
  const UserList* list = list_of(assignment.path);
  return list != nullptr && prefix_of(assignment) == list->name + ".";
}

void visit_leaves(const Node& node, const std::string& path, const LeafVisitor& visit) {
  const Address address = address_of(path);
  const std::string folded = fold_name(address.rest);
  bool is_section = folded.empty();
  for (const Key& key : address.keys()) {
    const std::string declared = fold_name(key.path);
    if (declared == folded) return visit(address.prefix + key.path, &key, node);
    is_section = is_section || declared.starts_with(folded + ".");
  }
  if (address.list != nullptr && address.prefix == address.list->name + "." && folded.empty())
    return visit(address.list->name, nullptr, node);
  if (!is_section) refuse_unknown(address, node.place);
  if (node.kind != Kind::map && node.kind != Kind::empty) {
    refuse(node.place, path.empty() ? "scenario" : printable(path),
           fmt::format("expected keys with values ('key: value'), not '{}'", node.shown()));
  }
  for (const Node& item : node.items) {
    if (fold_name(item.key).empty()) refuse(item.place, path, "a key has no name");
    visit_leaves(item, path.empty() ? item.key : path + "." + item.key, visit);
  }
}

void read_into(Layer& layer, const Node& node, const std::string& path) {
  visit_leaves(node, path,
               [&](const std::string& full, const Key* key, const Node& value) { read_leaf(layer, full, key, value); });
}

Json canonical_value(const std::string& path, const Key* key, const Node& node) {
  if (key != nullptr) return read_value(path, *key, node);
  Layer layer;
  read_list(layer, path, node);
  return dotted(layer)[path];
}

Json dotted(const Layer& layer) {
  Json mapping = Json::object();
  for (const Assignment& assignment : layer) {
    const UserList* list = list_of(assignment.path);
    if (assignment.key == nullptr) {
      mapping[assignment.path] = std::vector<Json>(assignment.value.get<size_t>(), Json::object());
    } else if (list != nullptr && mapping.contains(list->name) && !is_for_all(assignment)) {
      set_nested(mapping, assignment.path, assignment.value);
    } else {
      mapping[assignment.path] = assignment.value;
    }
  }
  return mapping;
}

void set_nested(Json& document, const std::string& path, const Json& value) {
  Json* place = &document;
  for (const std::string& part : split(path, '.'))
    place = is_index(part) ? &(*place)[std::stoul(part)] : &(*place)[part];
  *place = value;
}

}  // namespace pucchsim
