#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/interrupt.h"
#include "sim/cli/saved_run.h"
#include "sim/cli/tables.h"
#include "sim/results/result_file.h"
#include "sim/studies/comparison_run.h"
#include "sim/studies/comparison_scenario.h"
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

Scenario scenario_with_sets(const CompareOptions& options, bool former_defaults) {
  ScenarioOptions changes{.settings = options.settings, .former_defaults = former_defaults};
  for (const std::string& name : split(options.sets, ',')) {
    if (name.empty()) throw InputError(fmt::format("--sets: '{}' has an empty name", options.sets));
    changes.sets.push_back(set_value(name, options.alphabet));
  }
  if (changes.sets.size() < 2) throw InputError("--sets: give two or more sets, separated by commas");
  return comparison_scenario([&](const ScenarioOptions& all) { return open_scenario(options.scenario, all); }, changes,
                             options.against.empty() ? "" : set_value(options.against, options.alphabet));
}

int compare(const CompareOptions& options) {
  Session session(options);
  const size_t sets = split(options.sets, ',').size();
  const auto plan = [&](bool former_defaults) {
    const Scenario scenario = scenario_with_sets(options, former_defaults);
    return std::pair(scenario, paired_run(scenario, ranking_metric(scenario, options.metric), sets));
  };
  SavedRun saved(session, options, plan, "-compare");
  const Scenario& scenario = saved.scenario();
  Result result = saved.simulate();
  if (result.partial) return saved.publish(result, to_json(result), result_text(result));

  std::vector<Ranking> rankings = rank_sets(saved.scenario(), result, saved.state(), sets);
  complete_rankings(rankings, scenario, saved.state(), result, session.pool(), catch_interrupts(),
                    [&](RunState& state, const std::string& title) { return session.simulate(state, title); });
  std::string text;
  for (const Ranking& ranking : rankings) text += ranking_text(ranking, result);
  return saved.publish(result, comparison_document(rankings, result), text + ranking_legend(), true);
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
       {"--metric", "What to rank by (default: ack_missed; bler under a code; ber for uncoded pusch)",
        &options->metric}});
  return {"compare", "Rank sequence sets by detection, on the same draws",
          "  pucchsim compare mine.yaml --sets lte-12,nr-type1-12,mine.csv --set 'interferers=[{sir_db: 6}]'\n"
          "  pucchsim compare two-cells.yaml --sets nr-type1-12,mine.csv --against lte-12 --metric bler",
          arguments, [options] { return compare(*options); }};
}

}  // namespace pucchsim
