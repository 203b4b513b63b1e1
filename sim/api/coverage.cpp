#include "sim/studies/coverage.h"

#include <nlohmann/json.hpp>

#include "sim/api/runner.h"

namespace pucchsim::api {

Result coverage(const Source& source, const std::string& metric, const RunOptions& options) {
  if (options.receivers.size() > 1) throw InputError("coverage takes one receiver");
  return translating_errors([&] {
    const Receiver receiver = options.receivers.empty() ? Receiver() : options.receivers.front();
    Runner runner(options);
    pucchsim::Scenario scenario =
        read_source(source, {.settings = receiver.decide ? settings_for(receiver) : receiver.settings, .covers = true});
    if (!options.receivers.empty()) require_one_receiver(scenario, receiver.name);
    runner.prepare(receiver, scenario);
    RunState state = coverage_run(scenario, metric);
    runner.simulate(state, scenario.name);
    pucchsim::Result result = summarise(scenario, state);
    runner.add_warnings(scenario, result);
    const auto report = [&](std::string_view step, double share_done) {
      if (options.progress) options.progress({std::string(step), share_done});
    };
    Json document = add_coverage(result, scenario, state, runner.pool(), {flag_or_never(options.cancel), report});
    if (!options.receivers.empty()) document["receivers"] = receivers_json(options.receivers);
    return published(result, document);
  });
}

}  // namespace pucchsim::api
