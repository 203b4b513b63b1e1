#include "sim/cli/session.h"

#include <fmt/core.h>

#include "dsp/memory.h"
#include "sim/cli/interrupt.h"
#include "sim/cli/plotter.h"
#include "sim/cli/progress.h"
#include "sim/engine/footprint.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/table.h"

namespace pucchsim {

int thread_count(std::optional<long long> flag) {
  constexpr int kMostThreads = 4096;
  const long long threads = flag.value_or(default_threads());
  if (threads < 1 || threads > kMostThreads) {
    throw InputError(fmt::format("--threads: {} is not allowed. Allowed: 1 to {}", threads, kMostThreads));
  }
  return static_cast<int>(threads);
}

std::string own_or_shipped(const std::string& file) {
  // Where the user has a folder of that name, a file that it lacks is a mistake.
  std::error_code ignored;
  if (!file.starts_with("scenarios/") || std::filesystem::exists("scenarios", ignored)) return file;
  const std::optional<std::filesystem::path> shipped = installed_file("share/pucchsim/" + file);
  if (shipped) fmt::print(stderr, "note: taking the shipped {}\n", shipped->string());
  return shipped.value_or(file);
}

Argument scenario_argument(std::string& file) {
  return {"SCENARIO", "A scenario file, or a result.json, which holds one", &file, true, own_or_shipped};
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
    : quiet_(options.quiet),
      cluster_(join_cluster()),
      engine_(*cluster_, thread_count(options.threads), catch_interrupts()) {
  simd::instruction_set();  // refuses a wrong PUCCHSIM_SIMD before any file is touched
  if (const std::string warning = launcher_warning(); !warning.empty()) warn(warning);
  if (pool().size() < thread_count(options.threads))
    tell(fmt::format("note: ulimit leaves room for {} of {} threads", pool().size(), thread_count(options.threads)));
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

}  // namespace pucchsim
