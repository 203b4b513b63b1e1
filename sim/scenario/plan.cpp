#include "sim/scenario/plan.h"

#include <fmt/core.h>

#include <set>

#include "text/encoding.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

using Kind = Node::Kind;

/// A name speaks for itself in a legend; a number needs its key.
std::string sweep_label(const std::string& path, const Json& value, size_t index) {
  static const std::set<std::string> kSelfEvident = {"signal.type",        "signal.sequences", "signal.modulation",
                                                     "signal.waveform",    "channel.model",    "receiver.type",
                                                     "receiver.estimator", "receiver.combiner"};
  std::string text = value.is_string() ? value.get<std::string>() : value.dump();
  std::erase_if(text, [&](char c) { return c == '"' && !value.is_string(); });
  if (kSelfEvident.contains(path) && value.is_string()) return text;
  if (path == "channel.model" && value.contains("name")) return value["name"];
  const std::string leaf = path.substr(path.rfind('.') + 1);
  const UserList* list = leaf.ends_with("r_db") || path.find('.') == std::string::npos ? nullptr : list_of(path);
  if (text.size() > 40) text = fmt::format("#{}", index + 1);
  return fmt::format("{}{}={}", list != nullptr ? list->noun + " " : "", leaf, text);
}

std::vector<Node> sweep_values(const std::string& path, const Node& node) {
  if (node.kind == Kind::list) return node.items;
  std::vector<Node> items;
  try {
    for (const double number : expand_range(node.text)) {
      items.push_back({.kind = Kind::scalar, .text = fmt::format("{}", number), .place = node.place});
    }
  } catch (const BadValue& error) {
    refuse(node.place, "sweep: " + path, fmt::format("'{}' is not allowed: {}", node.shown(), error.what()));
  }
  if (items.empty() && node.kind != Kind::empty) items.push_back(node);
  return items;
}

void require_per_curve(const Layer& layer) {
  for (const Assignment& assignment : layer) {
    if (assignment.path == "name" || assignment.path == "sequence_files") {
      refuse(assignment.place, assignment.path, "this key belongs to the whole scenario, not to a case or a sweep");
    }
  }
}

Axis read_axis(const std::string& path, const Key* key, const Node& node) {
  Axis axis{path, node.place};
  const std::vector<Node> items = sweep_values(path, node);
  if (items.empty() || items.size() > kMostCurves) {
    refuse(node.place, "sweep: " + path,
           fmt::format("{} values are not allowed; the limit is 1 to {}", items.size(), kMostCurves));
  }
  std::set<std::string> seen;
  for (const Node& item : items) {
    const Json value = canonical_value(path, key, item);
    if (!seen.insert(value.dump()).second)
      refuse(item.place, "sweep: " + path, fmt::format("'{}' is there twice", item.shown()));
    Variant& variant = axis.variants.emplace_back(Variant{sweep_label(path, value, seen.size() - 1), value});
    read_into(variant.layer, item, path);
    require_per_curve(variant.layer);
  }
  return axis;
}

void drop_axis(Plan& plan, const std::string& path) {
  std::erase_if(plan.sweep, [&](const Axis& axis) { return axis.path == path; });
}

/// An axis from a flag replaces the file's.
void read_sweep(Plan& plan, const Node& node, const std::string& start, bool replaces) {
  visit_leaves(node, start, [&](const std::string& path, const Key* key, const Node& values) {
    if (replaces) drop_axis(plan, path);
    if (std::ranges::count(plan.sweep, path, &Axis::path) > 0) refuse(values.place, "sweep: " + path, "duplicate key");
    plan.sweep.push_back(read_axis(path, key, values));
  });
}

void read_cases(Plan& plan, const Node& node) {
  if (node.kind != Kind::map && node.kind != Kind::empty) {
    refuse(node.place, "cases",
           fmt::format("expected labels with their keys ('label: {{key: value}}'), not '{}'", node.shown()));
  }
  for (const Node& item : node.items) {
    if (trim(item.key).empty() || !is_utf8(item.key))
      refuse(item.place, "cases", "a label must be text, and not empty");
    Variant& variant = plan.cases.emplace_back(Variant{item.key});
    read_into(variant.layer, item, "");
    require_per_curve(variant.layer);
    variant.value = dotted(variant.layer);
  }
}

void read_file(Plan& plan, const Node& root) {
  if (root.kind != Kind::map) return read_into(plan.base, root, "");
  for (const Node& item : root.items) {
    const std::string name = fold_name(item.key);
    if (name == "sweep" && plan.sweep.empty()) {
      read_sweep(plan, item, "", false);
    } else if (name == "cases" && plan.cases.empty()) {
      read_cases(plan, item);
    } else if (name == "sweep" || name == "cases" || name.empty()) {
      refuse(item.place, item.key, name.empty() ? "a key has no name" : "duplicate key");
    } else if (!item.key.starts_with("x-")) {  // a place for anchors
      read_into(plan.base, item, item.key);
    }
  }
  for (const Assignment& assignment : plan.base) {
    if (assignment.value.is_null() && !assignment.key->fallback.text.empty()) {
      refuse(assignment.place, assignment.path, "the value is missing. Allowed: " + assignment.key->type.allowed);
    }
  }
}

/// A flag that sets a swept key pins it, and `sweep=` or `cases=` removes them all.
void read_flag(Plan& plan, const std::string& setting) {
  const size_t equals = setting.find('=');
  const std::string key(trim(setting.substr(0, equals)));
  if (equals == std::string::npos || fold_name(key).empty() || !is_utf8(setting)) {
    throw InputError(fmt::format("--set {}: expected KEY=VALUE, such as channel.doppler_hz=100", setting));
  }
  Node value = parse_yaml(setting.substr(equals + 1), "--set", false);
  value.place = {"--set"};
  const std::string section = fold_name(key.substr(0, key.find('.')));
  if (section == "sweep") {
    if (section == fold_name(key)) plan.sweep.clear();
    read_sweep(plan, value, section == fold_name(key) ? "" : key.substr(key.find('.') + 1), true);
  } else if (fold_name(key) == "cases") {
    plan.cases.clear();
    read_cases(plan, value);
  } else {
    read_into(plan.flags.emplace_back(), value, key);
    for (const Assignment& assignment : plan.flags.back()) drop_axis(plan, assignment.path);
  }
}

/// Gives `n_id: random` to the other cells that a case or a sweep lists without an identity.
void draw_identities(Variant& variant) {
  const auto find = [&](const std::string& path) { return std::ranges::find(variant.layer, path, &Assignment::path); };
  if (find("interferers") == variant.layer.end() || find("interferers.signal.n_id") != variant.layer.end()) return;
  const Node random{.kind = Kind::scalar, .text = "random", .place = find("interferers")->place};
  for (size_t i = 0, count = find("interferers")->value; i < count; ++i) {
    const std::string signal = fmt::format("interferers.{}.signal.", i);
    const auto group = find(signal + "group");
    const bool roams = group == variant.layer.end() || group->value == "other" || group->value == "random";
    if (!roams || find(signal + "n_id") != variant.layer.end()) continue;
    read_into(variant.layer, random, signal + "n_id");
    variant.layer.back().is_implied = true;
    if (variant.value.is_array()) variant.value[i]["signal"]["n_id"] = "random";
  }
}

void check_variants(const Plan& plan) {
  double curves = std::max<size_t>(plan.cases.size(), 1);
  for (const Axis& axis : plan.sweep) {
    curves *= axis.variants.size();
    for (const Variant& variant : plan.cases) {
      const auto clash = std::ranges::find(variant.layer, axis.path, &Assignment::path);
      if (clash == variant.layer.end()) continue;
      refuse(
          clash->place, axis.path,
          fmt::format("the case '{}' sets a key that {} sweeps; keep one of them", variant.label, axis.place.text()));
    }
  }
  if (curves <= kMostCurves) return;
  throw InputError(fmt::format("{}: sweep and cases give {:g} curves, more than the limit of {}",
                               plan.sweep.empty() ? "cases" : plan.sweep.back().place.text(), curves, kMostCurves));
}

}  // namespace

size_t Plan::curve_count() const {
  size_t count = std::max<size_t>(cases.size(), 1);
  for (const Axis& axis : sweep) count *= axis.variants.size();
  return count;
}

std::vector<const Variant*> Plan::variants_of(size_t curve) const {
  std::vector<const Variant*> variants;
  for (auto axis = sweep.rbegin(); axis != sweep.rend(); ++axis) {
    variants.push_back(&axis->variants[curve % axis->variants.size()]);
    curve /= axis->variants.size();
  }
  if (!cases.empty()) variants.push_back(&cases[curve]);
  std::ranges::reverse(variants);
  return variants;
}

Plan read_plan(const Node& root, const ScenarioOptions& options) {
  Plan plan;
  read_file(plan, root);
  for (const std::string& setting : options.settings) read_flag(plan, setting);
  if (!options.sets.empty()) {
    Node sets{.kind = Kind::list, .place = {"--sets"}};
    for (const std::string& name : options.sets) {
      sets.items.push_back(name.starts_with('{') ? parse_yaml(name, "--sets", false)
                                                 : Node{Kind::scalar, name, {}, "", sets.place});
    }
    read_sweep(plan, sets, "signal.sequences", true);
  }
  check_variants(plan);
  if (options.compares && !options.former_defaults) {
    std::ranges::for_each(plan.cases, draw_identities);
    for (Axis& axis : plan.sweep) std::ranges::for_each(axis.variants, draw_identities);
  }
  return plan;
}

}  // namespace pucchsim
