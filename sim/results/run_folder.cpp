#include "sim/results/run_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <ctime>
#include <fstream>
#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "text/files.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

namespace fs = std::filesystem;

/// The plotting package lists here the figures that it has written, which tells them from the user's own pictures.
constexpr const char* kFigureList = ".figures";

std::vector<fs::path> outputs_in(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const char* name : {"result.json", "result.csv", "result-sequences.csv", "progress.json", "report.html"}) {
    if (exists(folder / name)) files.push_back(folder / name);
  }
  std::ifstream list(folder / kFigureList);
  for (std::string name; std::getline(list, name);) {
    const fs::path figure = folder / fs::path(name).filename();
    if (figure.extension() == ".png" && exists(figure) && std::ranges::count(files, figure) == 0)
      files.push_back(figure);
  }
  return files;
}

/// The first key, other than the name and the stopping rule, in which two curves differ.
void require_same_curve(const Curve& saved, const Curve& now) {
  Json keys = *saved.values;
  keys.update(*now.values);
  for (const auto& [path, unused] : keys.items()) {
    if (path == "name" || path == "sequence_files" || path.starts_with("targets.") ||
        (path.starts_with("stop.") && path != "stop.method"))
      continue;
    const Json before = saved.values->value(path, Json());
    const Json after = now.values->value(path, Json());
    if (before != after) throw InputError(fmt::format("{} was {} and is now {}", path, before.dump(), after.dump()));
  }
  const auto require_same_rows = [](const Signal& before, const Signal& after) {
    if (before.sequences->rows == after.sequences->rows) return;
    throw InputError(fmt::format("signal.sequences: the content of {} has changed", after.sequences->name));
  };
  require_same_rows(saved.setup.signal, now.setup.signal);
  for (size_t i = 0; i < now.setup.interferers.size(); ++i) {
    require_same_rows(saved.setup.interferers[i].signal, now.setup.interferers[i].signal);
  }
}

void restore_curve(const Json& tallies, CurveState& curve) {
  for (size_t p = 0; p < curve.points.size(); ++p) {
    const std::vector<double> numbers = tallies.at(p);
    std::span<const double> unread = numbers;
    const Tally& tally = curve.points[p].tally = Tally::read(unread);
    if (tally.trials <= curve.setup.stop.max_trials) continue;
    throw InputError(fmt::format("{} is {}, but {} trials are done",
                                 curve.setup.stop.exact ? "stop.trials" : "stop.max_trials",
                                 curve.setup.stop.max_trials, tally.trials));
  }
}

std::string folded_name(const RunState& state) {
  const std::optional<Metric>& folded = state.front().method.folded;
  return folded ? std::string(kMetricNames[*folded]) : "";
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
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    throw InputError(
        fmt::format("another run is using the folder {}; wait for it, or choose another with -o", path_.string()));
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
  const std::time_t now = std::time(nullptr);
  std::array<char, 32> date{};
  std::strftime(date.data(), date.size(), "%Y-%m-%d_%H-%M-%S", std::localtime(&now));
  fs::path target = path_ / "previous" / date.data();
  for (int count = 2; !fs::create_directories(target); ++count)
    target.replace_filename(fmt::format("{}_{}", date.data(), count));
  for (const fs::path& file : files) fs::rename(file, target / file.filename());
  return target;
}

void RunFolder::write_result(const Json& document, const std::string& csv) const {
  write_atomically(path_ / "result.json", json_text(document));
  // Excel takes a file without a byte-order mark for a local code page.
  const bool ascii = std::ranges::none_of(csv, [](char c) { return (c & 0x80) != 0; });
  write_atomically(path_ / "result.csv", ascii ? csv : "\uFEFF" + csv);
}

void RunFolder::save_progress(const Scenario& scenario, const RunState& state) const {
  Json progress = file_header("progress");
  progress["scenario"] = *scenario.document;
  progress["folded"] = folded_name(state);
  for (const CurveState& curve : state) {
    Json& tallies = progress["tallies"].emplace_back();
    for (const PointState& point : curve.points) {
      std::vector<double> numbers;
      point.tally.append_to(numbers);
      tallies.push_back(numbers);
    }
  }
  write_atomically(path_ / "progress.json", json_text(progress));
}

bool RunFolder::load_progress(const Scenario& scenario, RunState& state) const {
  const fs::path file = path_ / "progress.json";
  if (!exists(file)) return false;
  const Json progress = read_versioned(file);
  try {
    const Scenario saved = stored_scenario(progress.at("scenario"), file);
    if (progress.at("folded") != folded_name(state)) throw InputError("it is of another command or --metric");
    if (saved.curves.size() != state.size()) {
      throw InputError(
          fmt::format("sweep and cases gave {} curves and now give {}", saved.curves.size(), state.size()));
    }
    for (size_t c = 0; c < state.size(); ++c) {
      require_same_curve(saved.curves[c], scenario.curves[c]);
      restore_curve(progress.at("tallies").at(c), state[c]);
    }
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("cannot resume the run in {}: {}. Without --resume, a new run starts and the old one is kept",
                    path_.string(), error.what()));
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: the saved progress is damaged: {}", file.string(), error.what()));
  }
  return true;
}

}  // namespace pucchsim
