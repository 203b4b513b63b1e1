#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/plotter.h"
#include "sim/cli/session.h"
#include "sim/results/result_file.h"
#include "sim/studies/regression_report.h"
#include "text/files.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

namespace fs = std::filesystem;

struct RegressOptions : SessionOptions {
  std::vector<std::string> baselines;
  std::optional<long long> seed;
  std::string junit;
  std::string output = "results/runs/regress";
  bool update = false;
  bool no_plot = false;
};

/// The results in a folder and below it, but not those that a run has set aside.
void add_files(const fs::path& folder, std::vector<fs::path>& files) {
  std::vector<fs::path> entries(fs::directory_iterator(folder), {});
  std::ranges::sort(entries);
  for (const fs::path& entry : entries) {
    const std::string name = entry.filename();
    if (name.starts_with('.') || name == "previous" || name == "progress.json" || name == "regression.json") continue;
    if (is_directory(entry)) {
      add_files(entry, files);
    } else if (entry.extension() == ".json") {
      files.push_back(entry);
    }
  }
}

std::vector<BaselineCheck> find_baselines(std::vector<std::string> paths) {
  const fs::path shipped = "results/baselines";
  if (paths.empty()) paths = {shipped};
  std::vector<BaselineCheck> checks;
  for (const fs::path path : paths) {
    std::vector<fs::path> files;
    std::error_code ignored;
    const fs::path by_name = shipped / (path.string() + ".json");
    if (is_directory(path, ignored)) {
      add_files(path, files);
    } else if (exists(path, ignored) || exists(by_name, ignored)) {
      files = {exists(path, ignored) ? path : by_name};
    }
    if (files.empty()) checks.push_back({path, path, {"no baseline was found there"}});
    for (const fs::path& file : files) {
      checks.push_back(
          {file.filename() == "result.json" && file.has_parent_path() ? file.parent_path() : file.stem(), file});
    }
  }
  return checks;
}

/// A baseline that cannot be read is a failure; a flag that does not fit it is bad input.
std::optional<Scenario> read_baseline(BaselineCheck& check, const std::vector<std::string>& settings) {
  if (!check.problems.empty()) return std::nullopt;
  try {
    check.baseline = read_result(check.file);
    scenario_in(*check.baseline.scenario, check.baseline.format_version, check.file);
  } catch (const InputError& error) {
    check.problems.push_back(fmt::format("unreadable: {}", error.what()));
    return std::nullopt;
  }
  return scenario_in(*check.baseline.scenario, check.baseline.format_version, check.file, {settings});
}

int report(const RegressOptions& options, const std::vector<BaselineCheck>& checks, Session& session) {
  const Json document = regression_json(checks);
  const fs::path file = fs::path(options.output) / "regression.json";
  write_atomically(file, json_text(document));
  if (!options.junit.empty()) write_atomically(options.junit, junit_xml(checks));
  fmt::print("{}", options.json ? json_text(document) : regression_text(checks));
  const auto was_rerun = [](const BaselineCheck& check) { return !check.rerun.curves.empty(); };
  if (!options.no_plot && std::ranges::any_of(checks, was_rerun)) {
    plot_into_folder(file, options.output);
    session.tell("the overlay figures are in " + options.output);
  }
  if (!options.update) return document["passed"] ? kDone : kCheckFailed;
  for (const BaselineCheck& check : checks) {
    if (!was_rerun(check)) continue;
    write_atomically(check.file, json_text(to_json(check.rerun)));
    session.tell("updated " + check.file.string());
  }
  return std::ranges::all_of(checks, was_rerun) ? kDone : kCheckFailed;
}

int regress(const RegressOptions& options) {
  std::vector<std::string> settings = options.settings;
  if (options.seed) settings.push_back(fmt::format("seed={}", *options.seed));
  std::vector<BaselineCheck> checks = find_baselines(options.baselines);
  std::vector<std::optional<Scenario>> scenarios(checks.size());
  std::ranges::transform(checks, scenarios.begin(),
                         [&](BaselineCheck& check) { return read_baseline(check, settings); });

  Session session(options);
  if (session.is_lead()) {
    require_writable_folder(options.output);
    if (!options.junit.empty()) require_writable_folder(fs::path(options.junit).parent_path());
  }
  for (size_t i = 0; i < checks.size(); ++i) {
    const std::optional<Scenario>& scenario = scenarios[i];
    if (!scenario) continue;
    for (const std::string& warning : scenario->warnings) session.warn(warning);
    RunState state = start_run(*scenario);
    if (!session.simulate(state, checks[i].name)) return kInterrupted;
    checks[i].rerun = summarise(*scenario, state);
    compare_with_baseline(checks[i]);
  }
  judge(checks);
  return session.is_lead() ? report(options, checks, session) : kDone;
}

}  // namespace

Command regress_command() {
  const auto options = std::make_shared<RegressOptions>();
  std::vector<Argument> arguments = {
      {"BASELINE", "Result files, folders of them, or names in results/baselines (default: all there)",
       &options->baselines},
      {"--update", "Rewrite the baselines with the rerun, and print what moved", &options->update},
      {"--seed", "Rerun with this seed (default: each baseline's own)", &options->seed},
      {"--junit", "Write a JUnit XML report to this file", &options->junit},
      {"-o,--output", "The folder for the report and the overlay figures (default: results/runs/regress)",
       &options->output},
      {"--no-plot", "No figures", &options->no_plot}};
  std::ranges::move(options->SessionOptions::arguments(), std::back_inserter(arguments));
  return {"regress", "Rerun baselines and test whether any curve has moved",
          "  pucchsim regress --seed $(date +%Y%m%d) --junit regress.xml\n"
          "  pucchsim regress format0-fading --set channel.loss_db=0.2\n"
          "  pucchsim regress --update",
          arguments, [options] { return regress(*options); }};
}

}  // namespace pucchsim
