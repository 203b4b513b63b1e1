#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/api/runner.h"
#include "sim/results/result_file.h"
#include "sim/studies/comparison_run.h"
#include "sim/studies/comparison_scenario.h"

namespace pucchsim::api {
namespace {

std::string as_set_value(const std::string& name) {
  return name.empty() ? "" : Json{{"file", name}}.dump();
}

pucchsim::Scenario compared_scenario(const Source& source, const Comparison& comparison, ScenarioOptions options) {
  const size_t sets = comparison.sets.size();
  if (sets < 2) throw InputError("sets: give two or more sets");
  for (const ComparedSet& set : comparison.sets) {
    if (set.name_or_file.empty()) throw InputError("sets: a name is empty");
    options.sets.push_back(as_set_value(set.name_or_file));
  }
  pucchsim::Scenario scenario = comparison_scenario(
      [&](const ScenarioOptions& all) { return read_source(source, all); }, options, as_set_value(comparison.against));
  for (size_t c = 0; c < scenario.curves.size(); ++c) {
    const std::string& own = comparison.sets[c % sets].label;
    auto& curve = scenario.curves[c];
    if (!own.empty()) curve.label = scenario.curves.size() > sets ? curve.label_start + ", " + own : own;
  }
  return scenario;
}

}  // namespace

Result compare(const Source& source, const Comparison& comparison, const RunOptions& options) {
  if (options.receivers.size() > 1) throw InputError("a comparison of sets takes one receiver");
  return translating_errors([&] {
    const Receiver receiver = options.receivers.empty() ? Receiver() : options.receivers.front();
    Runner runner(options);
    pucchsim::Scenario scenario =
        compared_scenario(source, comparison, {receiver.decide ? settings_for(receiver) : receiver.settings});
    if (!options.receivers.empty()) require_one_receiver(scenario, receiver.name);
    runner.prepare(receiver, scenario);
    RunState state = paired_run(scenario, ranking_metric(scenario, comparison.metric), comparison.sets.size());
    runner.simulate(state, scenario.name);
    pucchsim::Result result = summarise(scenario, state);
    runner.add_warnings(scenario, result);
    Json document = to_json(result);
    if (!result.partial) {
      std::vector<Ranking> rankings = rank_sets(scenario, result, state, comparison.sets.size());
      for (Ranking& ranking : rankings) {
        for (size_t i = 0; i < ranking.sets.size(); ++i) {
          if (!comparison.sets[i].label.empty()) ranking.sets[i].name = comparison.sets[i].label;
        }
      }
      complete_rankings(rankings, scenario, state, result, runner.pool(), flag_or_never(options.cancel),
                        [&](RunState& pairs, const std::string& step) { return runner.simulate(pairs, step); });
      document = comparison_document(rankings, result);
    }
    if (!options.receivers.empty()) document["receivers"] = receivers_json(options.receivers);
    return published(result, document);
  });
}

}  // namespace pucchsim::api
