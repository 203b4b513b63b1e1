#include "sim/cli/saved_run.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/progress.h"
#include "sim/cli/status_line.h"
#include "sim/results/progress_file.h"
#include "sim/results/result_file.h"
#include "sim/studies/advice.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

bool holds_scenario(const std::filesystem::path& result_file, const Scenario& scenario) {
  try {
    return read_versioned(result_file).value("scenario", Json()) == *scenario.document;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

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
  const Json release = resumed ? read_versioned(path / "progress.json").value("version", Json()) : Json();
  if (release.is_string() && release != PUCCHSIM_VERSION) {
    session_.warn(
        fmt::format("this run began under release {}. If docs/upgrading.md lists its settings, its counts mix two "
                    "receivers: start it anew",
                    release.get<std::string>()));
  }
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
  // The scenario's own warnings come first, and were given before the run.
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
