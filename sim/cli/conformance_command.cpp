#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/cli/tables.h"
#include "sim/results/result_file.h"
#include "sim/studies/advice.h"
#include "sim/studies/conformance.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

struct ConformanceOptions : SessionOptions {
  std::string formats;
};

/// Those of formats 0 and 1, and the coded ones.
std::array<std::vector<int>, 2> chosen_formats(const std::string& list) {
  std::array<std::vector<int>, 2> kinds;
  for (const std::string& entry : split(list.empty() ? "0,1,2,3,4" : list, ',')) {
    const std::string name = fold_name(entry);
    const std::string number = name.starts_with("pucch") ? name.substr(5) : std::string(trim(entry));
    if (number.size() != 1 || number[0] < '0' || number[0] > '4') {
      throw InputError(
          fmt::format("--formats: '{}' is not a PUCCH format. Allowed: 0 to 4, separated by commas", entry));
    }
    kinds[number[0] > '1' ? 1 : 0].push_back(number[0] - '0');
  }
  return kinds;
}

/// Unless formats are named, a --set that suits only one kind leaves the other out. `left_out` then says so.
std::vector<Scenario> conformance_scenarios(const ConformanceOptions& options, std::string& left_out) {
  std::vector<Scenario> scenarios;
  for (const std::vector<int>& formats : chosen_formats(options.formats)) {
    try {
      if (!formats.empty()) scenarios.push_back(conformance_scenario(formats, options.settings));
    } catch (const InputError& error) {
      if (!options.formats.empty() || !left_out.empty()) throw;
      left_out = fmt::format("formats {} are left out: {}", formats[0] > 1 ? "2 to 4" : "0 and 1", error.what());
    }
  }
  if (!left_out.empty()) scenarios.front().warnings.push_back(left_out);
  return scenarios;
}

int conformance(const ConformanceOptions& options) {
  std::string left_out;
  std::vector<Scenario> scenarios = conformance_scenarios(options, left_out);
  Session session(options);
  std::vector<Result> results;
  for (Scenario& scenario : scenarios) {
    add_advice(scenario);
    for (const std::string& warning : scenario.warnings) session.warn(warning);
    RunState state = start_run(scenario);
    const bool coded = scenario.curves.front().setup.signal.payload().is_coded();
    if (!session.simulate(state, coded ? "formats 2 to 4" : "formats 0 and 1")) return kInterrupted;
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
  arguments.insert(arguments.begin(),
                   {"--formats", "The PUCCH formats, separated by commas (default: all)", &options->formats});
  return {"conformance", "Check the TS 38.104 requirements for PUCCH",
          "  pucchsim conformance\n"
          "  pucchsim conformance --formats 0,1 --set receiver.type=coherent --set stop.trials=2e5",
          arguments, [options] { return conformance(*options); }};
}

}  // namespace pucchsim
