#include "sim/cli/session.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "dsp/memory.h"
#include "sim/cli/interrupt.h"
#include "sim/cli/plotter.h"
#include "sim/cli/progress.h"
#include "sim/cli/status_line.h"
#include "sim/engine/footprint.h"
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
  if (const std::string warning = launcher_warning(); !warning.empty()) warn(warning);
  if (pool().size() < thread_count(options))
    tell(fmt::format("note: ulimit leaves room for {} of {} threads", pool().size(), thread_count(options)));
}

Activity Session::preparing(const std::string& text) {
  return {text, is_lead() && !quiet_, [this, text] {
            warn("interrupted while " + text);
            exit_interrupted();
          }};
}

Activity Session::finishing(const std::string& text) {
  return {text, is_lead() && !quiet_};
}

void Session::require_same_input(const std::string& content, const std::string& what) {
  const std::vector<std::vector<double>> all =
      cluster_->exchange({static_cast<double>(std::hash<std::string>()(content) >> 12)});
  const auto other = std::ranges::find_if(all, [&](const std::vector<double>& own) { return own != all.front(); });
  if (other == all.end()) return;
  throw InputError(fmt::format("the ranks read different {}: rank {} differs from rank 0", what, other - all.begin()));
}

void Session::require_memory(const RunState& state) {
  const int threads = threads_that_fit(state, pool().size());
  if (threads >= std::min(pool().size(), fewest_threads_)) return;
  fewest_threads_ = threads;
  tell(fmt::format("note: each thread needs about {}, so the memory has room for {} of {}",
                   size_text(thread_bytes(state)), threads, pool().size()));
}

bool Session::simulate(RunState& state, const std::string& title, const std::function<void()>& after_round,
                       const std::function<void()>& before_exit) {
  require_memory(state);
  const bool shown = is_lead() && !quiet_;
  Progress progress(state);
  // One batch of a large link can take many seconds. Ranks wait for it, since one that leaves takes the lead with it.
  const auto give_up = [&] {
    if (cluster_->size() > 1) return;
    engine_.during_round([&] {
      before_exit ? before_exit() : warn("interrupted");
      exit_interrupted();
    });
  };
  const char* first_step = state.calibrations.empty() ? "the first trials" : "setting the threshold";
  Activity activity(fmt::format("{:.24}: {}", title, first_step), shown, give_up);
  return engine_.run(state, [&] {
    if (shown) activity.update(fmt::format("{:.24}: {}", title, progress.text(state)));
    if (after_round) after_round();
  });
}

void Session::plot(const std::filesystem::path& result, const std::filesystem::path& folder, bool report) {
  // On a line of its own, since the plotter may have something to say.
  tell("drawing the figures");
  plot_into_folder(result, folder, report);
}

void Session::tell(const std::string& message) {
  if (is_lead() && !quiet_) fmt::print(stderr, "{}\n", printable(message));
}

void Session::warn(const std::string& message) {
  if (is_lead()) fmt::print(stderr, "warning: {}\n", printable(message));
}

SavedRun::SavedRun(Session& session, const RunOptions& options, const RunPlan& plan, const std::string& suffix)
    : session_(session), options_(options) {
  {
    const Activity reading = session_.preparing("reading the scenario");
    std::tie(scenario_, state_) = plan(false);
  }
  const std::filesystem::path path = options.folder(scenario_.name + suffix);
  const bool former = session_.is_lead() && options.resume && began_with_former_defaults(path, plan);
  if (session_.cluster().exchange({former ? 1.0 : 0.0}).front().front() > 0) {
    std::tie(scenario_, state_) = plan(true);
    session_.warn("this run began under release 1.0.0, and keeps its defaults; a new run would take today's");
  }
  session_.require_memory(state_);
  for (const std::string& note : scenario_.notes) session_.tell("note: " + note);
  {
    const Activity checking = session_.preparing("checking the scenario");
    add_advice(scenario_);
  }
  for (const std::string& warning : scenario_.warnings) session_.warn(warning);
  session_.require_same_input(scenario_.document->dump(), "scenarios or sequence files");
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
  if (!folder.warning().empty()) session_.warn(folder.warning());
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
  // The ranks take the lead's progress as it would be saved, a character in each number.
  const std::string own = session_.is_lead() ? progress_json(scenario_, state_).dump() : "";
  const std::vector<double> lead = session_.cluster().exchange({own.begin(), own.end()}).front();
  restore_progress(Json::parse(std::string(lead.begin(), lead.end())), options_.scenario, scenario_, state_);
}

Result SavedRun::simulate() {
  constexpr double kSaveSeconds = 2;
  const Stopwatch total;
  Stopwatch since_save;
  const uint64_t before = total_trials(state_.curves);
  const auto save_now_and_then = [&] {
    if (!folder_ || since_save.seconds() < kSaveSeconds) return;
    folder_->save_progress(scenario_, state_);
    since_save = Stopwatch();
  };
  session_.simulate(state_, scenario_.name, save_now_and_then, [&] {
    if (folder_) folder_->save_progress(scenario_, state_);
    const Result result = summarise(scenario_, state_);
    publish(result, to_json(result), "");
  });
  if (folder_) folder_->save_progress(scenario_, state_);
  const double trials = total_trials(state_.curves) - before;
  session_.tell(
      fmt::format("{:.3g} trials in {:.2f} s ({:.3g} a second)", trials, total.seconds(), trials / total.seconds()));
  const Activity summing = session_.finishing("working out the intervals");
  return summarise(scenario_, state_);
}

int SavedRun::publish(const Result& result, const Json& document, const std::string& text, bool report) {
  if (!folder_) return kDone;
  folder_->write_result(document, csv_text(result_rows(result)));
  if (!folder_->write_summary(csv_text(summary_rows(result))))
    session_.warn((folder_->path() / "summary.csv").string() +
                  " is not from a run, so it stays and no summary is saved");
  fmt::print("{}", options_.json ? json_text(document) : text);
  std::fflush(stdout);
  for (size_t i = scenario_.warnings.size(); i < result.warnings.size(); ++i) session_.warn(result.warnings[i]);
  const std::filesystem::path& path = folder_->path();
  if (result.partial) {
    session_.warn(fmt::format("interrupted: the result in {} is partial; add --resume to finish it", path.string()));
    return kInterrupted;
  }
  if (!options_.no_plot) session_.plot(path / "result.json", path, report);
  session_.tell("results are in " + path.string());
  return kDone;
}

}  // namespace pucchsim
