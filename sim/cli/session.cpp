#include "sim/cli/session.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/interrupt.h"
#include "sim/cli/plotter.h"
#include "sim/cli/progress.h"
#include "sim/cli/status_line.h"
#include "sim/results/progress_file.h"
#include "sim/results/result_file.h"
#include "sim/studies/advice.h"
#include "text/files.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

int thread_count(const SessionOptions& options) {
  constexpr int kMostThreads = 4096;
  const long long threads = options.threads.value_or(default_threads());
  if (threads < 1 || threads > kMostThreads) {
    throw InputError(fmt::format("--threads: {} is not allowed. Allowed: 1 to {}", threads, kMostThreads));
  }
  return static_cast<int>(threads);
}

bool holds_scenario(const std::filesystem::path& result_file, const Scenario& scenario) {
  try {
    return read_versioned(result_file).value("scenario", Json()) == *scenario.document;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

Argument scenario_argument(std::string& file) {
  return {"SCENARIO", "A scenario file, or a result.json, which holds one", &file, true};
}

Argument set_argument(std::vector<std::string>& settings) {
  return {"--set", "Set a scenario key: KEY=VALUE. May be repeated", &settings};
}

std::vector<Argument> SessionOptions::arguments() {
  return {set_argument(settings),
          {"--threads", "Threads in each process (default: one for each processor)", &threads},
          {"-q,--quiet", "No progress and no notes; warnings and results stay", &quiet},
          {"--json", "Print the result as JSON", &json}};
}

std::vector<Argument> RunOptions::arguments() {
  std::vector<Argument> all = {
      scenario_argument(scenario),
      {"-o,--output", "The folder for the results (default: under results/runs)", &output},
      {"--resume", "Continue the run in that folder, or extend it to a stricter stop", &resume},
      {"--no-plot", "No figures", &no_plot}};
  std::ranges::move(SessionOptions::arguments(), std::back_inserter(all));
  return all;
}

Session::Session(const SessionOptions& options)
    : quiet_(options.quiet), cluster_(join_cluster()), engine_(*cluster_, thread_count(options), catch_interrupts()) {
  simd::instruction_set();  // refuses a wrong PUCCHSIM_SIMD before any file is touched
}

bool Session::simulate(RunState& state, const std::string& title, const std::function<void()>& after_round) {
  const bool shown = is_lead() && !quiet_;
  Progress progress(state);
  StatusLine status;
  if (shown) status.show(fmt::format("{:.24}: setting up", title));
  const bool finished = engine_.run(state, [&] {
    if (shown) status.show(fmt::format("{:.24}: {}", title, progress.text(state)));
    if (after_round) after_round();
  });
  status.clear();
  return finished;
}

void Session::tell(const std::string& message) {
  if (is_lead() && !quiet_) fmt::print(stderr, "{}\n", printable(message));
}

void Session::warn(const std::string& message) {
  if (is_lead()) fmt::print(stderr, "warning: {}\n", printable(message));
}

Scenario open_scenario(const std::filesystem::path& file, const ScenarioOptions& options) {
  const bool is_result =
      file.extension() == ".json" && read_text(file, kLargestResultMib).find("\"format_version\"") != std::string::npos;
  if (!is_result) return load_scenario(file, options);
  const Json document = read_versioned(file);
  if (document.value("kind", Json()) != "papr") result_from_json(document, file);  // refuses a damaged one
  return scenario_in(document.value("scenario", Json()), document["format_version"], file, options);
}

SavedRun::SavedRun(Session& session, const RunOptions& options, const RunPlan& plan, const std::string& suffix)
    : session_(session), options_(options) {
  std::tie(scenario_, state_) = plan(false);
  const std::filesystem::path path = options.folder(scenario_.name + suffix);
  const bool former = session_.is_lead() && options.resume && began_with_former_defaults(path, plan);
  if (session_.cluster().exchange({former ? 1.0 : 0.0}).front().front() > 0) {
    std::tie(scenario_, state_) = plan(true);
    session_.warn("this run began under release 1.0.0, and keeps its defaults; a new run would take today's");
  }
  for (const std::string& note : scenario_.notes) session_.tell("note: " + note);
  add_advice(scenario_);
  for (const std::string& warning : scenario_.warnings) session_.warn(warning);
  if (session_.is_lead()) open_folder(path);
  share_state();
}

bool SavedRun::began_with_former_defaults(const std::filesystem::path& path, const RunPlan& plan) const {
  const auto fits = [&](const Scenario& scenario, RunState state) {
    try {
      return load_progress(path, scenario, state);
    } catch (const InputError&) {
      return false;
    }
  };
  return !fits(scenario_, state_) && std::apply(fits, plan(true));
}

void SavedRun::open_folder(const std::filesystem::path& path) {
  RunFolder& folder = folder_.emplace(path);
  const bool resumed = options_.resume && load_progress(path, scenario_, state_);
  if (options_.resume)
    session_.tell(resumed ? "resuming the run in " + path.string() : "no saved progress; starting anew");
  if (!resumed || !holds_scenario(path / "result.json", scenario_)) {
    if (const auto kept = folder.set_aside(resumed)) session_.tell("the earlier result is now in " + kept->string());
  }
  folder.save_progress(scenario_, state_);
}

void SavedRun::share_state() {
  if (session_.cluster().size() == 1) return;
  const double fingerprint = static_cast<uint32_t>(std::hash<std::string>()(scenario_.document->dump()));
  // The ranks take the lead's progress as it would be saved, a character in each number.
  std::vector<double> numbers = {fingerprint};
  const std::string own = session_.is_lead() ? progress_json(scenario_, state_).dump() : "";
  numbers.insert(numbers.end(), own.begin(), own.end());
  const std::vector<double> lead = session_.cluster().exchange(numbers).front();
  if (lead.front() != fingerprint)
    throw InputError(options_.scenario + ": the ranks read different scenarios or sequence files");
  restore_progress(Json::parse(std::string(lead.begin() + 1, lead.end())), options_.scenario, scenario_, state_);
}

Result SavedRun::simulate() {
  constexpr double kSaveSeconds = 2;
  const Stopwatch total;
  Stopwatch since_save;
  const uint64_t before = total_trials(state_.curves);
  session_.simulate(state_, scenario_.name, [&] {
    if (!folder_ || since_save.seconds() < kSaveSeconds) return;
    folder_->save_progress(scenario_, state_);
    since_save = Stopwatch();
  });
  if (folder_) folder_->save_progress(scenario_, state_);
  const double trials = total_trials(state_.curves) - before;
  session_.tell(
      fmt::format("{:.3g} trials in {:.2f} s ({:.3g} a second)", trials, total.seconds(), trials / total.seconds()));
  return summarise(scenario_, state_);
}

int SavedRun::publish(const Result& result, const Json& document, const std::string& text, bool report) {
  if (!folder_) return kDone;
  folder_->write_result(document, csv_text(result_rows(result)));
  fmt::print("{}", options_.json ? json_text(document) : text);
  std::fflush(stdout);
  for (size_t i = scenario_.warnings.size(); i < result.warnings.size(); ++i) session_.warn(result.warnings[i]);
  const std::filesystem::path& path = folder_->path();
  if (result.partial) {
    session_.warn(fmt::format("interrupted: the result in {} is partial; add --resume to finish it", path.string()));
    return kInterrupted;
  }
  if (!options_.no_plot) plot_into_folder(path / "result.json", path, report);
  session_.tell("results are in " + path.string());
  return kDone;
}

}  // namespace pucchsim
