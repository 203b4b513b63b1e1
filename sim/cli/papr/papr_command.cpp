#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/interrupt.h"
#include "sim/cli/papr/papr_tables.h"
#include "sim/cli/session.h"
#include "sim/cli/status_line.h"
#include "sim/results/result_file.h"
#include "sim/studies/papr/papr_file.h"
#include "sim/studies/papr/transmit_power.h"

namespace pucchsim {
namespace {

int papr(const RunOptions& options) {
  Scenario scenario = open_scenario(options.scenario, {.settings = options.settings, .needs_snr = false});
  require_signals(scenario);
  require_channels(scenario);
  add_transmitter_warnings(scenario);
  Session session(options);
  if (!session.is_lead()) return kDone;
  if (session.cluster().size() > 1) session.warn("papr runs on the first rank alone");
  for (const std::string& warning : scenario.warnings) session.warn(warning);
  const RunFolder folder(options.folder(scenario.name + "-papr"));
  if (!folder.warning().empty()) session.warn(folder.warning());

  StatusLine display;
  const auto report = [&](std::string_view stage, double share_done) {
    if (!options.quiet) display.show(fmt::format("{}: {:.0f} %", stage, std::floor(100 * share_done)));
  };
  const PaprResult result = study_papr(scenario, session.pool(), {catch_interrupts(), report});
  display.clear();

  const std::string path = folder.path().string();
  if (const auto kept = folder.set_aside(false)) session.tell("the earlier result is now in " + kept->string());
  const Json document = papr_document(scenario, result);
  folder.write_result(document, csv_text(papr_rows(document)));
  fmt::print("{}", options.json ? json_text(document) : papr_text(result));
  std::fflush(stdout);
  if (result.partial) {
    session.warn(fmt::format("interrupted: the result in {} is partial, with the trials that were done", path));
    return kInterrupted;
  }
  if (!options.no_plot) session.plot(folder.path() / "result.json", folder.path());
  session.tell("results are in " + path);
  return kDone;
}

}  // namespace

Command papr_command() {
  const auto options = std::make_shared<RunOptions>();
  std::vector<Argument> arguments = options->arguments();
  std::erase_if(arguments, [](const Argument& argument) { return argument.names == "--resume"; });
  return {"papr", "Measure the transmitted waveform: PAPR, cubic metric, power imbalance and the RF limits",
          "  pucchsim papr mine.yaml --set signal.group=random\n"
          "  pucchsim papr mine.yaml --set signal.group=random --set 'sweep.signal.fdss=[0, 0.28]'\n"
          "  pucchsim papr mine.yaml --set signal.group=random --set amplifier.model=rapp",
          arguments, [options] { return papr(*options); }};
}

}  // namespace pucchsim
