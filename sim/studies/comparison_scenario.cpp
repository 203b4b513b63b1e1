#include "sim/studies/comparison_scenario.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result.h"
#include "sim/scenario/keys/value_types.h"
#include "sim/studies/papr/transmit_power.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

/// Whether an interferer is of the wanted user's cell: by its group, or by the identity that its group follows.
bool is_same_cell(const Signal& wanted, const Signal& other) {
  if (other.group_rule == GroupRule::same) return true;
  if (fixed_group(wanted)) return fixed_group(other) == fixed_group(wanted);
  return other.group_rule == GroupRule::from_n_id && other.shares_n_id_with(wanted);
}

/// Whether that interferer is another cell wherever it occurs, and somewhere names no identity.
bool needs_identity(const Scenario& scenario, size_t index) {
  bool unnamed = false;
  for (const Curve& curve : scenario.curves) {
    if (index >= curve.setup.interferers.size()) continue;
    const OtherUser& other = curve.setup.interferers[index];
    if (is_same_cell(curve.setup.signal, other.signal)) return false;
    unnamed = unnamed || !other.states_n_id;
  }
  return unnamed && !scenario.document->at("interferers")[index].value("signal", Json::object()).contains("n_id");
}

/// Against one identity, the 1024 others give some relative cyclic shifts up to a quarter more often than others. So
/// where no identity is named, the wanted cell draws too.
bool leaves_all_identities_open(const Curve& curve) {
  const auto is_named = [](const OtherUser* other) {
    return other->states_n_id && other->signal.n_id_rule == IdentityRule::fixed;
  };
  const auto draws = [](const OtherUser& other) { return other.signal.n_id_rule == IdentityRule::random; };
  return !curve.setup.states_n_id && std::ranges::none_of(curve.setup.others(), is_named) &&
         (curve.setup.interferers.empty() || std::ranges::any_of(curve.setup.interferers, draws));
}

/// The flags that put the scenario's own list of interferers on all groups and identities. Flags cannot reach a list
/// that a case or a sweep gives.
std::vector<std::string> interferer_settings(const Scenario& plain, const std::string& against, bool former_defaults) {
  const auto curve =
      std::ranges::find_if(plain.curves, [](const Curve& c) { return !c.overrides->contains("interferers"); });
  std::vector<std::string> settings;
  if (curve == plain.curves.end()) return settings;
  for (size_t i = 0; i < plain.document->at("interferers").size(); ++i) {
    const auto set = [&](std::string_view key, std::string_view value) {
      settings.push_back(fmt::format("interferers.{}.signal.{}={}", i, key, value));
    };
    const Signal& other = curve->setup.interferers[i].signal;
    const bool same_cell = is_same_cell(curve->setup.signal, other);
    if (!same_cell && !against.empty()) {
      set("sequences", against);
      set("group", "random");
    } else if (other.group_rule == GroupRule::fixed || other.group_rule == GroupRule::from_n_id) {
      set("group", same_cell ? "same" : "other");
    }
    if (!former_defaults && needs_identity(plain, i)) set("n_id", "random");
  }
  return settings;
}

/// Refuses a curve in which another cell still follows the compared set, though it was to keep `against`.
void require_kept_set(const Scenario& scenario, const std::string& against) {
  const Json kept = values::sequence_source().read(parse_yaml(against, "--against", false));
  for (const Curve& curve : scenario.curves) {
    const Signal& wanted = curve.setup.signal;
    for (size_t i = 0; i < curve.setup.interferers.size(); ++i) {
      const Signal& other = curve.setup.interferers[i].signal;
      if (is_same_cell(wanted, other) || other.sequences != wanted.sequences ||
          curve.values->at(fmt::format("interferers.{}.signal.sequences", i)) == kept)
        continue;
      throw InputError(fmt::format(
          "--against does not reach interferers.{} of '{}', which a case or a sweep gives; set its signal.sequences "
          "there, with signal.group: random",
          i, curve.label));
    }
  }
}

Metric usual_metric(const Signal& signal) {
  if (signal.payload().is_uncoded_data()) return kBer;
  if (signal.payload().is_coded()) return kBler;
  return signal.bits == 0 ? kSrMissed : kAckMissed;
}

}  // namespace

Scenario comparison_scenario(const OpenScenario& open, ScenarioOptions options, const std::string& against) {
  const Scenario plain = open(options);
  const auto is_alone = [](const Curve& curve) { return curve.setup.interferers.empty(); };
  if (!against.empty() && std::ranges::all_of(plain.curves, is_alone))
    throw InputError("--against: the scenario has no interferers");

  options.compares = true;
  options.settings.emplace_back("signal.group=random");
  std::ranges::move(interferer_settings(plain, against, options.former_defaults), std::back_inserter(options.settings));
  Scenario scenario = open(options);
  if (!against.empty()) require_kept_set(scenario, against);
  if (!options.former_defaults && !std::ranges::all_of(scenario.curves, is_alone) &&
      std::ranges::all_of(scenario.curves, leaves_all_identities_open)) {
    options.settings.emplace_back("signal.n_id=random");
    scenario = open(options);
  }
  const auto is_amplified = [](const Curve& curve) { return curve.setup.amplifier.model != AmplifierModel::none; };
  if (std::ranges::any_of(scenario.curves, is_amplified)) add_transmitter_warnings(scenario);
  return scenario;
}

Metric judging_metric(const Curve& curve, const std::string& name) {
  const std::optional<Metric> metric = name.empty() ? usual_metric(curve.setup.signal) : metric_named(name);
  std::vector<std::string> allowed;
  for (const Metric measured : metrics_of(curve.setup)) {
    if (curve.setup.targets.contains(std::string(measured->name))) allowed.emplace_back(measured->name);
  }
  if (metric && std::ranges::count(allowed, (*metric)->name) > 0) return *metric;
  throw InputError(fmt::format("--metric: '{}' is not a metric of '{}' with a value under `targets`. Allowed: {}",
                               metric ? (*metric)->name : name, curve.label, join(allowed, ", ")));
}

Metric ranking_metric(const Scenario& scenario, const std::string& name) {
  const Metric metric = judging_metric(scenario.curves.front(), name);
  for (const Curve& curve : scenario.curves) judging_metric(curve, std::string(metric->name));
  if (metric->rises)
    throw InputError(
        fmt::format("--metric: sets are ranked by a rate of errors, such as bler, and not by {}", metric->name));
  return metric;
}

// The two paths have draws of their own, so the sets of one ranking take the reduced one only if all can.
RunState paired_run(const Scenario& scenario, Metric metric, size_t sets) {
  RunState state = start_run(scenario, metric);
  for (size_t first = 0; first < state.curves.size(); first += sets) {
    const std::span<CurveState> ranking = std::span(state.curves).subspan(first, sets);
    if (std::ranges::all_of(ranking, [](const auto& curve) { return curve.method.path == EnginePath::reduced; }))
      continue;
    for (CurveState& curve : ranking) curve.method.path = EnginePath::grid;
  }
  return state;
}

}  // namespace pucchsim
