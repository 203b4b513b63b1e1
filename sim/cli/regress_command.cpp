#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/results/result_file.h"
#include "sim/studies/baseline.h"
#include "sim/studies/regression_report.h"
#include "text/files.h"

namespace pucchsim {
namespace {

namespace fs = std::filesystem;

struct RegressOptions : SessionOptions {
  std::vector<std::string> baselines;
  std::optional<uint64_t> seed;
  std::string junit;
  std::string output = "results/runs/regress";
  bool update = false;
  bool no_plot = false;
};

/// What the ranks must agree on. Paths may differ from machine to machine.
std::string fingerprint(const std::vector<BaselineCheck>& checks,
                        const std::vector<std::optional<Scenario>>& scenarios) {
  std::string text;
  for (size_t i = 0; i < checks.size(); ++i) {
    text += (scenarios[i] ? json_text(*scenarios[i]->document) : "none\n");
    if (checks[i].baseline.scenario) text += json_text(to_json(checks[i].baseline));
  }
  return text;
}

/// Later reruns of a scenario file take these flags again.
void remember(const std::vector<std::string>& settings, BaselineSource& source) {
  for (const std::string& setting : settings) {
    std::erase_if(source.settings, [&](const std::string& old) {
      return old == setting || (old.starts_with("seed=") && setting.starts_with("seed="));
    });
    source.settings.push_back(setting);
  }
}

int report(const RegressOptions& options, const std::vector<BaselineCheck>& checks, Session& session) {
  const Json document = regression_json(checks);
  const fs::path file = fs::path(options.output) / "regression.json";
  write_atomically(file, json_text(document));
  if (!options.junit.empty()) write_atomically(options.junit, junit_xml(checks));
  fmt::print("{}", options.json ? json_text(document) : regression_text(checks));
  std::fflush(stdout);
  const auto was_rerun = [](const BaselineCheck& check) { return !check.rerun.curves.empty(); };
  for (const BaselineCheck& check : checks) {
    if (!options.update || !was_rerun(check)) continue;
    write_baseline(check);
    session.tell((check.is_new ? "made " : "updated ") + check.file.string());
  }
  if (!options.no_plot && std::ranges::any_of(checks, was_rerun)) {
    session.plot(file, options.output);
    session.tell("the overlay figures are in " + options.output);
  }
  const bool passed = options.update ? std::ranges::all_of(checks, was_rerun) : document["passed"].get<bool>();
  return passed ? kDone : kCheckFailed;
}

int regress(const RegressOptions& options) {
  std::vector<std::string> settings = options.settings;
  if (options.seed) settings.push_back(fmt::format("seed={}", *options.seed));
  Session session(options);
  std::vector<BaselineCheck> checks = find_baselines(options.baselines);
  std::vector<std::optional<Scenario>> scenarios;
  {
    const Activity reading = session.preparing("reading the baselines");
    for (BaselineCheck& check : checks) {
      scenarios.push_back(read_baseline(check, settings, options.update));
      if (check.source) remember(settings, *check.source);
    }
  }
  if (session.cluster().size() > 1)
    session.require_same_input(fingerprint(checks, scenarios), "baselines, scenarios or sequence files");
  if (session.is_lead()) {
    require_writable_folder(options.output);
    if (!options.junit.empty()) require_writable_file(options.junit);
    for (size_t i = 0; options.update && i < checks.size(); ++i) {
      if (scenarios[i]) require_writable_file(checks[i].file);
    }
  }
  for (size_t i = 0; i < checks.size(); ++i) {
    const std::optional<Scenario>& scenario = scenarios[i];
    if (!scenario) continue;
    for (const std::string& warning : scenario->warnings) session.warn(warning);
    RunState state = start_run(*scenario);
    if (!session.simulate(state, checks[i].name)) return kInterrupted;
    checks[i].rerun = summarise(*scenario, state);
    if (checks[i].is_new) checks[i].baseline = checks[i].rerun;  // which shows what it can detect
    compare_with_baseline(checks[i]);
  }
  judge(checks);
  return session.is_lead() ? report(options, checks, session) : kDone;
}

}  // namespace

Command regress_command() {
  const auto options = std::make_shared<RegressOptions>();
  std::vector<Argument> arguments = {
      {"BASELINE", "Result files, folders of them, scenarios, or names in results/baselines (default: all there)",
       &options->baselines},
      {"--update", "Rewrite the baselines with the rerun, and print what moved; make that of a scenario",
       &options->update},
      {"--seed", "Rerun with this seed (default: each baseline's own)", &options->seed},
      {"--junit", "Write a JUnit XML report to this file", &options->junit},
      {"-o,--output", "The folder for the report and the overlay figures (default: results/runs/regress)",
       &options->output},
      {"--no-plot", "No figures", &options->no_plot}};
  std::ranges::move(options->SessionOptions::arguments(), std::back_inserter(arguments));
  return {"regress", "Rerun baselines and test whether any curve has moved",
          "  pucchsim regress mine.yaml --update      # once: makes results/baselines/mine.json\n"
          "  pucchsim regress --seed $(date +%Y%m%d) --junit regress.xml      # every night, in the same folder\n"
          "  pucchsim regress mine --set channel.loss_db=0.2      # would this be found?\n"
          "  pucchsim regress --update      # after a change that was meant\n"
          "A nightly needs no checkout. In a crontab:\n"
          "  17 2 * * *  cd $HOME/study && pucchsim regress -q --seed $(date +\\%Y\\%m\\%d)",
          arguments, [options] { return regress(*options); }};
}

}  // namespace pucchsim
