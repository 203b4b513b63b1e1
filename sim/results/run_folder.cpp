#include "sim/results/run_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>

#include "sim/results/progress_file.h"
#include "sim/results/result_file.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/previous.h"

namespace pucchsim {
namespace {

namespace fs = std::filesystem;

/// The plotting package lists here the figures that it has written, which tells them from the user's own pictures.
constexpr const char* kFigureList = ".figures";

bool is_summary(const fs::path& file) {
  std::string heading;
  if (is_regular_file(file)) std::getline(std::ifstream(file), heading);
  return heading.find(kSummaryHeading) != std::string::npos;
}

void write_csv(const fs::path& file, const std::string& csv) {
  // Excel takes a file without a byte-order mark for a local code page.
  const bool ascii = std::ranges::none_of(csv, [](char c) { return (c & 0x80) != 0; });
  write_atomically(file, ascii ? csv : "\uFEFF" + csv);
}

std::vector<fs::path> outputs_in(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const char* name : {"result.json", "result.csv", "result-sequences.csv", "progress.json", "report.html"}) {
    if (is_regular_file(folder / name)) files.push_back(folder / name);
  }
  if (is_summary(folder / "summary.csv")) files.push_back(folder / "summary.csv");
  std::ifstream list(folder / kFigureList);
  for (std::string name; std::getline(list, name);) {
    const fs::path figure = folder / fs::path(name).filename();
    if (figure.extension() == ".png" && is_regular_file(figure) && std::ranges::count(files, figure) == 0)
      files.push_back(figure);
  }
  return files;
}

}  // namespace

fs::path default_folder(const std::string& name) {
  std::string safe = printable(name);
  std::ranges::replace_if(
      safe, [](char c) { return c == '/' || c == '\\'; }, '_');
  if (safe.starts_with('.')) safe.front() = '_';
  return fs::path("results/runs") / safe;
}

RunFolder::RunFolder(fs::path path) : path_(std::move(path)) {
  require_writable_folder(path_);
  lock_ = open((path_ / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock_ < 0) throw InputError(fmt::format("cannot lock the folder {}: {}", path_.string(), std::strerror(errno)));
  const int failure = flock(lock_, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
  if (failure == EWOULDBLOCK) {
    close(lock_);
    throw InputError(
        fmt::format("another run is using the folder {}; wait for it, or choose another with -o", path_.string()));
  }
  if (failure != 0) {
    warning_ = fmt::format("cannot lock the folder {} ({}), so nothing keeps a second run from writing to it",
                           path_.string(), std::strerror(failure));
    return;  // the drafts in it may be that run's
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    const std::string name = entry.path().filename();
    const bool left_by_a_kill =
        (name.starts_with(".progress.json.") || name.starts_with(".result.")) && name.ends_with(".tmp");
    if (left_by_a_kill) fs::remove(entry);
  }
}

RunFolder::~RunFolder() {
  close(lock_);
}

std::optional<fs::path> RunFolder::set_aside(bool keep_progress) const {
  std::vector<fs::path> files = outputs_in(path_);
  if (keep_progress) std::erase(files, path_ / "progress.json");
  if (files.empty()) return std::nullopt;
  const fs::path target = make_previous_folder(path_);
  for (const fs::path& file : files) {
    if (is_symlink(file)) {
      fs::copy_file(file, target / file.filename());  // the user wants the next result there too
    } else {
      fs::rename(file, target / file.filename());
    }
  }
  return target;
}

void RunFolder::write_result(const Json& document, const std::string& csv) const {
  write_atomically(path_ / "result.json", json_text(document));
  write_csv(path_ / "result.csv", csv);
}

bool RunFolder::write_summary(const std::string& csv) const {
  const fs::path file = path_ / "summary.csv";
  if (exists(file) && !is_summary(file)) return false;
  write_csv(file, csv);
  return true;
}

void RunFolder::save_progress(const Scenario& scenario, const RunState& state) const {
  write_atomically(path_ / "progress.json", json_text(progress_json(scenario, state)));
}

bool load_progress(const fs::path& folder, const Scenario& scenario, RunState& state) {
  const fs::path file = folder / "progress.json";
  if (!exists(file)) return false;
  const Json progress = read_versioned(file);
  try {
    restore_progress(progress, file, scenario, state);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("cannot resume the run in {}: {}. Without --resume, a new run starts and the old one is kept",
                    folder.string(), error.what()));
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: the saved progress is damaged: {}", file.string(), error.what()));
  }
  return true;
}

}  // namespace pucchsim
