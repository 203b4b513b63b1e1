#pragma once

#include "sim/cli/session.h"

namespace pucchsim {

/// Makes a command's scenario and its state before any trial; see ScenarioOptions::former_defaults.
using RunPlan = std::function<std::pair<Scenario, RunState>(bool former_defaults)>;

/// A simulation whose progress is kept in a folder.
class SavedRun {
 public:
  /// Locks the folder, and resumes the run in it or sets that aside. `suffix` goes on the default folder's name.
  SavedRun(Session& session, const RunOptions& options, const RunPlan& plan, const std::string& suffix = "");

  /// Runs to the end or to an interruption, which marks the result as partial.
  Result simulate();
  const Scenario& scenario() const { return scenario_; }
  const RunState& state() const { return state_; }

  /// On the lead: writes the files and figures, and prints `text` or the document. Returns the exit status.
  int publish(const Result& result, const Json& document, const std::string& text, bool report = false);

 private:
  bool began_with_former_defaults(const std::filesystem::path& path, const RunPlan& plan) const;
  void open_folder(const std::filesystem::path& path);
  void share_state();

  Session& session_;
  const RunOptions& options_;
  Scenario scenario_;
  RunState state_;
  std::optional<RunFolder> folder_;  ///< on the lead
};

}  // namespace pucchsim
