#pragma once

#include "sim/results/result.h"

namespace pucchsim {

/// results/runs/NAME. Slashes and a leading dot in the name become underscores.
std::filesystem::path default_folder(const std::string& name);

/// Puts the counts that are saved in a folder into `state`; false if there are none. Throws InputError, naming the key,
/// if they belong to a scenario that differs in more than its name and its stopping rule.
bool load_progress(const std::filesystem::path& folder, const Scenario& scenario, RunState& state);

/// The folder of one run, locked for as long as this object lives. The lock dies with the process.
class RunFolder {
 public:
  /// Throws InputError if the folder cannot be written to, or another run is using it.
  explicit RunFolder(std::filesystem::path path);
  ~RunFolder();
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  /// Empty, unless the file system has no locks.
  const std::string& warning() const { return warning_; }

  /// Moves the files of an earlier run into a dated folder under previous/, and returns that if there were any.
  /// The user's other files stay.
  std::optional<std::filesystem::path> set_aside(bool keep_progress) const;

  /// Writes result.json and result.csv.
  void write_result(const Json& document, const std::string& csv) const;

  /// Writes summary.csv, unless the user has a file of that name.
  bool write_summary(const std::string& csv) const;

  void save_progress(const Scenario& scenario, const RunState& state) const;

 private:
  std::filesystem::path path_;
  int lock_ = -1;
  std::string warning_;
};

}  // namespace pucchsim
