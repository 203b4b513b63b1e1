#include <fmt/core.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/interrupt.h"
#include "sim/cli/papr/papr_tables.h"
#include "sim/cli/plotter.h"
#include "sim/cli/session.h"
#include "sim/papr/papr_file.h"
#include "sim/results/result_file.h"

namespace pucchsim {
namespace {

/// A line that is redrawn on a terminal, and otherwise a plain line now and then.
class StageDisplay {
 public:
  void show(std::string_view stage, double share_done) {
    const double seconds = clock_.seconds();
    if (seconds < next_s_) return;
    next_s_ = seconds + (terminal_ ? 0.1 : std::clamp(seconds / 2, 2.0, 60.0));
    fmt::print(stderr, "{}{}: {:.0f} %{}", terminal_ ? "\r" : "", stage, std::floor(100 * share_done),
               terminal_ ? "\x1b[K" : "\n");
    drawn_ = terminal_;
  }

  void clear() const {
    if (drawn_) fmt::print(stderr, "\r\x1b[K");
  }

 private:
  Stopwatch clock_;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  bool drawn_ = false;
  double next_s_ = terminal_ ? 0.1 : 1;
};

int papr(const RunOptions& options) {
  const Scenario scenario = open_scenario(options.scenario, {.settings = options.settings, .needs_snr = false});
  require_signals(scenario);
  Session session(options);
  if (!session.is_lead()) return kDone;
  if (session.cluster().size() > 1) session.warn("papr runs on the first rank alone");
  for (const std::string& warning : scenario.warnings) session.warn(warning);
  const RunFolder folder(options.output.empty() ? default_folder(scenario.name + "-papr")
                                                : std::filesystem::path(options.output));

  StageDisplay display;
  const auto report = [&](std::string_view stage, double share_done) {
    if (!options.quiet) display.show(stage, share_done);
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
  if (!options.no_plot) plot_into_folder(folder.path() / "result.json", folder.path());
  session.tell("results are in " + path);
  return kDone;
}

}  // namespace

Command papr_command() {
  const auto options = std::make_shared<RunOptions>();
  std::vector<Argument> arguments = options->arguments();
  std::erase_if(arguments, [](const Argument& argument) { return argument.names == "--resume"; });
  return {"papr", "Measure the transmitted waveform: PAPR, cubic metric, power imbalance, ACLR and EVM",
          "  pucchsim papr mine.yaml\n"
          "  pucchsim papr mine.yaml --set signal.group=random --set 'sweep.signal.fdss=[0, 0.28]'\n"
          "  pucchsim papr mine.yaml --set amplifier.model=rapp",
          arguments, [options] { return papr(*options); }};
}

}  // namespace pucchsim
