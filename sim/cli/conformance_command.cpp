#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/cli/tables.h"
#include "sim/results/result_file.h"
#include "sim/studies/advice.h"
#include "sim/studies/conformance.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

struct ConformanceOptions : SessionOptions {
  std::string formats;
  std::string clauses;
};

using NamedScenarios = std::vector<std::pair<std::string, Scenario>>;

/// Unless formats are named, a --set that does not suit every part leaves the others out. `left_out` then says so.
NamedScenarios conformance_scenarios(const ConformanceOptions& options, std::string& left_out) {
  NamedScenarios scenarios;
  const std::vector<ConformancePart> parts = conformance_parts(options.formats, options.clauses);
  for (const ConformancePart& part : parts) {
    try {
      scenarios.emplace_back(part.name, conformance_scenario(part, options.settings));
    } catch (const InputError& error) {
      if (!options.formats.empty() || (scenarios.empty() && &part == &parts.back())) throw;
      left_out += fmt::format("{}{} {} left out: {}", left_out.empty() ? "" : "; ", part.name,
                              part.name.starts_with("formats") ? "are" : "is", error.what());
    }
  }
  if (!left_out.empty()) scenarios.front().second.warnings.push_back(left_out);
  return scenarios;
}

int conformance(const ConformanceOptions& options) {
  std::string left_out;
  NamedScenarios scenarios = conformance_scenarios(options, left_out);
  Session session(options);
  std::vector<Result> results;
  for (auto& [name, scenario] : scenarios) {
    if (!options.settings.empty()) add_advice(scenario);
    for (const std::string& warning : scenario.warnings) session.warn(warning);
    RunState state = start_run(scenario);
    if (!session.simulate(state, name)) return kInterrupted;
    results.push_back(summarise(scenario, state));
  }
  if (!session.is_lead()) return kDone;
  Json report = conformance_report(results);
  if (!left_out.empty()) report["left_out"] = left_out;
  fmt::print("{}", options.json ? json_text(report) : conformance_text(report));
  return report["passed"] ? kDone : kCheckFailed;
}

}  // namespace

Command conformance_command() {
  const auto options = std::make_shared<ConformanceOptions>();
  std::vector<Argument> arguments = options->arguments();
  arguments.insert(
      arguments.begin(),
      {{"--formats", "0 to 4 and pusch, separated by commas (default: all that the clauses have)", &options->formats},
       {"--clauses", "Clauses of TS 38.104, separated by commas, or all (default: 8.3.2 to 8.3.7, and 8.2 for pusch)",
        &options->clauses}});
  return {"conformance", "Check the TS 38.104 requirements for PUCCH and PUSCH",
          "  pucchsim conformance\n"
          "  pucchsim conformance --formats 0,1 --set receiver.type=coherent --set stop.trials=2e5\n"
          "  pucchsim conformance --clauses 8.2.2,11.3",
          arguments, [options] { return conformance(*options); }};
}

}  // namespace pucchsim
