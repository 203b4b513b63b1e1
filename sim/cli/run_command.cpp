#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/saved_run.h"
#include "sim/cli/tables.h"
#include "sim/results/result_file.h"

namespace pucchsim {
namespace {

int run(const RunOptions& options) {
  Session session(options);
  SavedRun saved(session, options, [&](bool former_defaults) {
    const Scenario scenario =
        open_scenario(options.scenario, {.settings = options.settings, .former_defaults = former_defaults});
    return std::pair(scenario, start_run(scenario));
  });
  const Result result = saved.simulate();
  return saved.publish(result, to_json(result), result_text(result));
}

}  // namespace

Command run_command() {
  const auto options = std::make_shared<RunOptions>();
  return {"run", "Simulate a scenario, and write its results and figures",
          "  pucchsim run mine.yaml\n"
          "  pucchsim run mine.yaml --set channel.rx_antennas=4 --set snr_db=-12:1:0 -o four\n"
          "  pucchsim run mine.yaml --set stop.errors=2000 --resume\n"
          "  mpirun -n 8 pucchsim run mine.yaml",
          options->arguments(), [options] { return run(*options); }};
}

}  // namespace pucchsim
