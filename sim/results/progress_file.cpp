#include "sim/results/progress_file.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "sim/scenario/method.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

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
  const std::vector<const OtherUser*> others = saved.setup.others();
  for (size_t i = 0; i < others.size(); ++i) require_same_rows(others[i]->signal, now.setup.others()[i]->signal);
}

std::string folded_name(const RunState& state) {
  const std::optional<Metric>& folded = state.front().method.folded;
  return folded ? std::string((*folded)->name) : "";
}

double saved_count(const Json& number, double most = HUGE_VAL) {
  if (!(number >= 0 && number <= most)) throw std::invalid_argument("a count is missing or out of range");
  return number;
}

/// x, n, xx, xn, nn and hits, from `first` on.
RatioSums saved_sums(const Json& numbers, size_t first = 0) {
  const auto at = [&](size_t i) { return saved_count(numbers.at(first + i)); };
  return {at(0), at(1), at(2), at(3), at(4), at(5)};
}

/// [trials, {users: [{metric: sums}], folds: [[x, n]]}]
Json tally_json(const Tally& tally) {
  Json counts = {{"users", Json::array()}};
  for (const UserTally& user : tally.users) {
    Json& metrics = counts["users"].emplace_back(Json::object());
    for (const auto& [metric, s] : user.sums) metrics[metric->name] = {s.x, s.n, s.xx, s.xn, s.nn, s.hits};
  }
  for (const Tally::Fold& fold : tally.folds) counts["folds"].push_back({fold.x, fold.n});
  return {tally.trials, counts};
}

Tally saved_tally(const Json& saved) {
  Tally tally{static_cast<uint64_t>(saved_count(saved.at(0), 0x1p53))};
  for (const Json& metrics : saved.at(1).at("users")) {
    UserTally& user = tally.users.emplace_back();
    for (const auto& [name, sums] : metrics.items()) {
      if (const std::optional<Metric> metric = metric_named(name)) user.sums[*metric] = saved_sums(sums);
    }
  }
  for (const Json& fold : saved.at(1).value("folds", Json::array())) {
    tally.folds.push_back({saved_count(fold.at(0)), saved_count(fold.at(1))});
  }
  return tally;
}

/// Version 1 has one list of numbers: the trials, the number of folds, the sums of eight metrics, and the folds.
Tally version_1_tally(const Json& numbers) {
  Tally tally{static_cast<uint64_t>(saved_count(numbers.at(0), 0x1p53)), {UserTally()}};
  size_t next = 2;
  for (const Metric metric : {kBler, kBer, kAckMissed, kNackToAck, kDtxToAck, kSrMissed, kSrFalse, kNmse}) {
    tally.users[0].sums[metric] = saved_sums(numbers, next);
    next += 6;
  }
  for (int folds = saved_count(numbers.at(1), kFolds); folds > 0; --folds, next += 2) {
    tally.folds.push_back({saved_count(numbers.at(next)), saved_count(numbers.at(next + 1))});
  }
  return tally;
}

void restore_tallies(const Json& tallies, int version, CurveState& curve) {
  for (size_t p = 0; p < curve.points.size(); ++p) {
    const Tally& tally = curve.points[p].tally = (version == 1 ? version_1_tally : saved_tally)(tallies.at(p));
    if (tally.trials > 0 &&
        (tally.users.size() != curve.setup.user_count() || tally.folds.size() != (curve.method.folded ? kFolds : 0))) {
      throw std::invalid_argument("the counts of a user or of a fold are missing");
    }
    if (tally.trials <= curve.setup.stop.max_trials) continue;
    throw InputError(fmt::format("{} is {}, but {} trials are done",
                                 curve.setup.stop.exact ? "stop.trials" : "stop.max_trials",
                                 curve.setup.stop.max_trials, tally.trials));
  }
}

}  // namespace

Json progress_json(const Scenario& scenario, const RunState& state) {
  Json progress = file_header("progress");
  progress["scenario"] = *scenario.document;
  progress["folded"] = folded_name(state);
  for (const CurveState& curve : state) {
    progress["paths"].push_back(name_of(curve.method.path));
    Json& tallies = progress["tallies"].emplace_back();
    for (const PointState& point : curve.points) tallies.push_back(tally_json(point.tally));
  }
  return progress;
}

void restore_progress(const Json& progress, const std::filesystem::path& file, const Scenario& scenario,
                      RunState& state) {
  const int version = progress.at("format_version");
  const Scenario saved = stored_scenario(progress.at("scenario"), file);
  if (progress.at("folded") != folded_name(state)) throw InputError("it is of another command or --metric");
  if (saved.curves.size() != state.size()) {
    throw InputError(fmt::format("sweep and cases gave {} curves and now give {}", saved.curves.size(), state.size()));
  }
  // A curve goes on with the draws that it began with. Version 1 took the reduced path only if all curves could.
  const bool any_on_grid =
      std::ranges::any_of(state, [](const CurveState& curve) { return curve.method.path == EnginePath::grid; });
  for (size_t c = 0; c < state.size(); ++c) {
    require_same_curve(saved.curves[c], scenario.curves[c]);
    restore_tallies(progress.at("tallies").at(c), version, state[c]);
    if (version == 1 ? any_on_grid : progress.at("paths").at(c) == "grid") state[c].method.path = EnginePath::grid;
  }
}

}  // namespace pucchsim
