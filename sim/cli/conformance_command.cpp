#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/cli/tables.h"
#include "sim/results/result_file.h"
#include "sim/studies/advice.h"
#include "sim/studies/conformance.h"

namespace pucchsim {
namespace {

int conformance(const SessionOptions& options) {
  Scenario scenario = conformance_scenario(options.settings);
  Session session(options);
  add_advice(scenario);
  for (const std::string& warning : scenario.warnings) session.warn(warning);
  RunState state = start_run(scenario);
  if (!session.simulate(state, scenario.name)) return kInterrupted;
  if (!session.is_lead()) return kDone;
  const Json report = conformance_report(summarise(scenario, state));
  fmt::print("{}", options.json ? json_text(report) : conformance_text(report));
  return report["passed"] ? kDone : kCheckFailed;
}

}  // namespace

Command conformance_command() {
  const auto options = std::make_shared<SessionOptions>();
  return {"conformance", "Check the TS 38.104 requirements for PUCCH formats 0 and 1",
          "  pucchsim conformance\n"
          "  pucchsim conformance --set receiver.type=coherent --set stop.trials=2e5",
          options->arguments(), [options] { return conformance(*options); }};
}

}  // namespace pucchsim
