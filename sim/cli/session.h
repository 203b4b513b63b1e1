#pragma once

#include "sim/cli/activity.h"
#include "sim/cli/command.h"
#include "sim/engine/engine.h"
#include "sim/results/open_scenario.h"
#include "sim/results/run_folder.h"

namespace pucchsim {

/// Outside the source tree, scenarios/NAME is the installed file of that name.
std::string own_or_shipped(const std::string& file);

Argument scenario_argument(std::string& file);
Argument set_argument(std::vector<std::string>& settings);

/// The value of --threads, or its default. Throws InputError if it is out of range.
int thread_count(std::optional<long long> flag);

/// The flags of every command that simulates.
struct SessionOptions {
  std::vector<std::string> settings;
  std::optional<long long> threads;
  bool quiet = false;
  bool json = false;

  std::vector<Argument> arguments();
};

/// The ranks, threads and messages of one command.
class Session {
 public:
  explicit Session(const SessionOptions& options);

  bool is_lead() const { return cluster_->is_lead(); }
  Cluster& cluster() { return *cluster_; }
  ThreadPool& pool() { return engine_.pool(); }

  /// Phases that show their text if they last. Ctrl-C ends the program during the first, and waits for the second.
  Activity preparing(const std::string& text);
  Activity finishing(const std::string& text);

  /// Throws InputError on every rank unless all pass the same content. `what` names it.
  void require_same_input(const std::string& content, const std::string& what);
  /// Throws InputError if the run does not fit into the memory, and tells if it does so only on fewer threads.
  void require_memory(const RunState& state);

  /// Returns false if it was interrupted. All ranks must call it, with the same state. If a round is too slow to heed
  /// an interruption, another thread calls `before_exit` and ends the program.
  bool simulate(RunState& state, const std::string& title, const std::function<void()>& after_round = {},
                const std::function<void()>& before_exit = {});

  /// See plot_into_folder.
  void plot(const std::filesystem::path& result, const std::filesystem::path& folder, bool report = false);

  /// To standard error, unless --quiet.
  void tell(const std::string& message);
  void warn(const std::string& message);

 private:
  bool quiet_;
  std::unique_ptr<Cluster> cluster_;
  Engine engine_;
  int fewest_threads_ = std::numeric_limits<int>::max();  ///< of which the user was told
};

/// The flags of `run`, `compare` and `coverage`.
struct RunOptions : SessionOptions {
  std::string scenario;
  std::string output;
  bool resume = false;
  bool no_plot = false;

  std::vector<Argument> arguments();
  /// The folder given, or the default one for that name.
  std::filesystem::path folder(const std::string& name) const {
    return output.empty() ? default_folder(name) : std::filesystem::path(output);
  }
};

}  // namespace pucchsim
