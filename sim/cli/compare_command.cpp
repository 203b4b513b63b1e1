#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/cli/tables.h"
#include "sim/results/result_file.h"
#include "sim/studies/worst_pair.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

struct CompareOptions : RunOptions {
  std::string sets;
  std::string against;
  std::string alphabet;
  std::string metric;
};

/// A set as it would be written in a scenario.
std::string set_value(const std::string& name, const std::string& alphabet) {
  std::error_code ignored;
  const bool is_file = name.find('.') != std::string::npos || std::filesystem::exists(name, ignored);
  return (is_file && !alphabet.empty() ? Json{{"file", name}, {"alphabet", alphabet}} : Json{{"file", name}}).dump();
}

/// Sweeps the sets, and lets every user take all groups: one of the wanted cell follows it, and the others avoid it.
Scenario comparison_scenario(const CompareOptions& options, bool former_defaults) {
  ScenarioOptions changes{.settings = options.settings, .former_defaults = former_defaults};
  for (const std::string& name : split(options.sets, ',')) {
    if (name.empty()) throw InputError(fmt::format("--sets: '{}' has an empty name", options.sets));
    changes.sets.push_back(set_value(name, options.alphabet));
  }
  if (changes.sets.size() < 2) throw InputError("--sets: give two or more sets, separated by commas");
  const Scenario plain = open_scenario(options.scenario, changes);
  const Setup& setup = plain.curves.front().setup;
  if (!options.against.empty() && setup.interferers.empty())
    throw InputError("--against: the scenario has no interferers");

  const auto group_of = [](const Signal& signal) {
    return signal.group_rule == GroupRule::from_n_id ? signal.n_id % signal.group_count() : signal.group;
  };
  changes.settings.emplace_back("signal.group=random");
  for (size_t i = 0; i < plain.document->at("interferers").size() && i < setup.interferers.size(); ++i) {
    const Signal& other = setup.interferers[i].signal;
    const bool fixed = other.group_rule == GroupRule::fixed || other.group_rule == GroupRule::from_n_id;
    const bool same_cell = other.group_rule == GroupRule::same || (fixed && group_of(other) == group_of(setup.signal));
    if (!same_cell && !options.against.empty()) {
      changes.settings.push_back(
          fmt::format("interferers.{}.signal.sequences={}", i, set_value(options.against, options.alphabet)));
      changes.settings.push_back(fmt::format("interferers.{}.signal.group=random", i));
    } else if (fixed) {
      changes.settings.push_back(fmt::format("interferers.{}.signal.group={}", i, same_cell ? "same" : "other"));
    }
  }
  return open_scenario(options.scenario, changes);
}

/// The two paths have draws of their own, so the sets of one ranking take the reduced one only if all can.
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

Metric ranking_metric(const CompareOptions& options, const Scenario& scenario) {
  const std::optional<Metric> metric =
      options.metric.empty() ? default_ranking_metric(scenario.curves.front().setup) : metric_named(options.metric);
  for (const Curve& curve : scenario.curves) {
    std::vector<std::string> allowed;
    for (const Metric measured : metrics_of(curve.setup)) {
      const std::string name(measured->name);
      if (curve.setup.targets.contains(name)) allowed.push_back(name);
    }
    if (metric && std::ranges::count(allowed, (*metric)->name) > 0) continue;
    throw InputError(fmt::format("--metric: '{}' is not a metric of '{}' with a value under `targets`. Allowed: {}",
                                 metric ? (*metric)->name : options.metric, curve.label, join(allowed, ", ")));
  }
  return metric.value_or(kBler);
}

int compare(const CompareOptions& options) {
  Session session(options);
  const size_t sets = split(options.sets, ',').size();
  const auto plan = [&](bool former_defaults) {
    const Scenario scenario = comparison_scenario(options, former_defaults);
    return std::pair(scenario, paired_run(scenario, ranking_metric(options, scenario), sets));
  };
  SavedRun saved(session, options, plan, "-compare");
  const Scenario& scenario = saved.scenario();
  const Metric metric = ranking_metric(options, scenario);
  Result result = saved.simulate();
  if (result.partial) return saved.publish(result, to_json(result), result_text(result));

  std::vector<Ranking> rankings = rank_sets(result, saved.state(), sets);
  Json comparison;
  std::string text;
  for (Ranking& ranking : rankings) {
    for (RankedSet& set : ranking.sets) {
      set.worst_pair = find_worst_pair(scenario.curves[set.curve], metric, [&](RunState& state) {
        result.partial = result.partial || !session.simulate(state, "worst pair of " + set.name);
        return !result.partial;
      });
    }
    comparison.push_back(to_json(ranking, result));
    text += ranking_text(ranking, result);
  }
  Json document = file_header("comparison");
  document["rankings"] = comparison;
  document.update(to_json(result));
  text +=
      "Intervals are 95 %; those of the paired differences from the first set hold together. Lower is better.\n"
      "PAPR, CM and correlation (Method 1) are the largest of each set. Net gain is the SNR gain plus the CM saved.\n";
  return saved.publish(result, document, text, true);
}

}  // namespace

Command compare_command() {
  const auto options = std::make_shared<CompareOptions>();
  std::vector<Argument> arguments = options->arguments();
  arguments.insert(
      arguments.begin() + 1,
      {{"--sets", "Built-in sets or files, separated by commas. The first is the reference", &options->sets, true},
       {"--against", "The set that the other cells keep using, such as lte-12", &options->against},
       {"--alphabet", "The alphabet of files that do not settle theirs", &options->alphabet},
       {"--metric", "What to rank by (default: ack_missed; ber for pusch)", &options->metric}});
  return {"compare", "Rank sequence sets by detection, on the same draws",
          "  pucchsim compare mine.yaml --sets lte-12,nr-type1-12,psk12-set1,mine.csv\n"
          "  pucchsim compare mine.yaml --sets nr-type1-12,mine.csv --against lte-12 --metric bler",
          arguments, [options] { return compare(*options); }};
}

}  // namespace pucchsim
