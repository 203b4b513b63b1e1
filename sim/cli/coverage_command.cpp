#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/interrupt.h"
#include "sim/cli/saved_run.h"
#include "sim/cli/tables.h"
#include "sim/studies/coverage.h"
#include "text/table.h"

namespace pucchsim {
namespace {

struct CoverageOptions : RunOptions {
  std::string metric;
};

/// With the longer side of its interval.
std::string plus_minus(const OpenEstimate& figure, bool with_sign = false) {
  if (!figure.value) return "-";
  const std::string value = with_sign ? fmt::format("{:+.2f}", *figure.value) : fmt::format("{:.2f}", *figure.value);
  if (!figure.low || !figure.high) return value + " \u00B1?   ";
  return fmt::format("{} \u00B1{:.2f}", value, std::max(*figure.high - *figure.value, *figure.value - *figure.low));
}

std::string coverage_text(const Json& verdict, const Result& result) {
  std::string text = wrapped(printable(verdict["summary"].get<std::string>()));
  for (const Json& caveat : verdict["caveats"]) text += wrapped(printable(caveat.get<std::string>()));
  Table table = {{"curve", "net gain", "coupling loss", "SNR needed", "power, dBm", "limited by"}};
  for (const CurveResult& curve : result.curves) {
    const Coverage coverage = curve.coverage.value_or(Coverage());
    table.push_back({curve.label, table.size() == 1 ? "reference" : plus_minus(coverage.net_gain_db, true),
                     plus_minus(coverage.coupling_loss_db), plus_minus(coverage.snr_db), plus_minus(coverage.power_dbm),
                     coverage.limited_by});
  }
  const std::string cells = fitted_text(table);
  return fmt::format(
      "{}\nCoverage, dB\n{}\n{}", text, cells,
      wrapped(fmt::format(
          "\u00B1 holds the 95 % interval{}. The link is simulated without the amplifier.",
          cells.find("\u00B1?") == std::string::npos ? "" : "; with ?, an end of it lies beyond the SNR points")));
}

int coverage(const CoverageOptions& options) {
  Session session(options);
  const auto plan = [&](bool former_defaults) {
    Scenario scenario = open_scenario(
        options.scenario, {.settings = options.settings, .former_defaults = former_defaults, .covers = true});
    const RunState state = coverage_run(scenario, options.metric);
    return std::pair(scenario, state);
  };
  SavedRun saved(session, options, plan, "-coverage");
  Result result = saved.simulate();
  if (!session.is_lead()) return kDone;

  StatusLine display;
  const auto report = [&](std::string_view stage, double share_done) {
    if (!options.quiet) display.show(fmt::format("{}: {:.0f} %", stage, std::floor(100 * share_done)));
  };
  const Json document =
      add_coverage(result, saved.scenario(), saved.state(), session.pool(), {catch_interrupts(), report});
  display.clear();
  if (result.partial) return saved.publish(result, document, result_text(result));
  return saved.publish(result, document, coverage_text(document["coverage"], result), true);
}

}  // namespace

Command coverage_command() {
  const auto options = std::make_shared<CoverageOptions>();
  std::vector<Argument> arguments = options->arguments();
  arguments.insert(
      arguments.begin() + 1,
      {"--metric", "Whose target sets the SNR needed (default: each curve's own, as in compare)", &options->metric});
  return {"coverage", "Weigh transmit power against detection: the coupling loss and net gain of each curve",
          "  pucchsim coverage mine.yaml --set signal.group=random --set 'sweep.signal.fdss=[0, 0.1]'\n"
          "  pucchsim coverage mine.yaml --set amplifier.cap_dbm=23 --metric bler",
          arguments, [options] { return coverage(*options); }};
}

}  // namespace pucchsim
