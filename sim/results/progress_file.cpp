#include "sim/results/progress_file.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "sim/scenario/method.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

/// Throws InputError with the first key in which two curves differ, other than those that no count depends on and when
/// to stop. Sets are compared by their rows.
void require_same_curve(const Curve& saved, const Curve& now) {
  Json keys = *saved.values;
  keys.update(*now.values);
  for (const auto& [path, unused] : keys.items()) {
    if (path == "name" || path == "sequence_files" || path.ends_with("signal.sequences") ||
        path.starts_with("targets.") || path.starts_with("amplifier.") || path == "receiver.noise_figure_db" ||
        (path.starts_with("stop.") && path != "stop.method"))
      continue;
    const Json before = saved.values->value(path, Json());
    const Json after = now.values->value(path, Json());
    if (before != after) throw InputError(fmt::format("{} was {} and is now {}", path, before.dump(), after.dump()));
  }
  const auto require_same_rows = [](const Signal& before, const Signal& after) {
    if (before.sequences->name != after.sequences->name) {
      throw InputError(
          fmt::format("signal.sequences was {} and is now {}", before.sequences->name, after.sequences->name));
    }
    if (before.sequences->rows == after.sequences->rows) return;
    throw InputError(fmt::format("signal.sequences: the content of {} has changed", after.sequences->name));
  };
  require_same_rows(saved.setup.signal, now.setup.signal);
  const std::vector<const OtherUser*> others = saved.setup.others();
  for (size_t i = 0; i < others.size(); ++i) require_same_rows(others[i]->signal, now.setup.others()[i]->signal);
}

/// The metric that is counted by fold. Where the curves differ in it, each change adds a name.
std::string folded_name(const RunState& state) {
  std::string names;
  std::optional<Metric> last;
  for (const CurveState& curve : state.curves) {
    const std::optional<Metric>& folded = curve.method.folded;
    if (folded && folded != last) names.append(last ? "," : "").append((*folded)->name);
    last = folded;
  }
  return names;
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

Json counts_json(const std::vector<Count>& counts) {
  Json json = Json::array();
  for (const Count& count : counts) json.push_back({count.x, count.n});
  return json;
}

std::vector<Count> saved_counts(const Json& owner, const char* name) {
  std::vector<Count> counts;
  for (const Json& count : owner.value(name, Json::array()))
    counts.push_back({saved_count(count.at(0)), saved_count(count.at(1))});
  return counts;
}

/// The trials, and then the fields of Tally by name.
Json tally_json(const Tally& tally) {
  Json counts = {{"users", Json::array()}, {"folds", counts_json(tally.folds)}};
  for (const UserTally& user : tally.users) {
    Json& json = counts["users"].emplace_back(Json::object());
    for (const auto& [metric, s] : user.sums) json["sums"][metric->name] = {s.x, s.n, s.xx, s.xn, s.nn, s.hits};
    for (const auto& [metric, effect] : user.threshold_effects) json["swings"][metric->name] = effect;
    if (!user.misses.empty())
      json.update({{"misses", counts_json(user.misses)}, {"false_alarms", counts_json(user.false_alarms)}});
    for (const auto& [bin, sums] : user.alarms) {
      for (const double number : {1.0 * bin, sums.first, sums.second}) json["alarms"].push_back(number);
    }
  }
  return {tally.trials, counts};
}

Tally saved_tally(const Json& saved) {
  constexpr double kLastBin = 0xFEFF;  // of the finite floats
  Tally tally{static_cast<uint64_t>(saved_count(saved.at(0), 0x1p53)), {}, saved_counts(saved.at(1), "folds")};
  for (const Json& json : saved.at(1).at("users")) {
    UserTally& user = tally.users.emplace_back(
        UserTally{.misses = saved_counts(json, "misses"), .false_alarms = saved_counts(json, "false_alarms")});
    for (const MetricRow& metric : kMetrics) {
      const std::string name(metric.name);
      if (json.contains("sums") && json["sums"].contains(name)) user.sums[&metric] = saved_sums(json["sums"][name]);
      if (json.contains("swings") && json["swings"].contains(name))
        user.threshold_effects[&metric] = json["swings"][name];
    }
    const Json alarms = json.value("alarms", Json::array());
    for (size_t i = 0; i < alarms.size(); i += 3) {
      user.alarms[std::clamp<double>(alarms[i], -kLastBin, kLastBin)] = {saved_count(alarms.at(i + 1)),
                                                                         saved_count(alarms.at(i + 2))};
    }
  }
  return tally;
}

/// JSON has no infinity, so a floor that lets everything pass is null.
Json thresholds_json(const Thresholds& thresholds) {
  Json json = Json::array();
  for (const std::vector<Threshold>& of_point : thresholds) {
    Json& users = json.emplace_back();
    for (const Threshold& t : of_point)
      users.push_back({{"value", t.value}, {"low", t.low}, {"high", t.high}, {"ladder", t.ladder}});
  }
  return json;
}

void restore_thresholds(const Json& json, CurveState& curve) {
  const auto level = [](const Json& number) { return number.is_number() ? number.get<float>() : -HUGE_VALF; };
  Thresholds thresholds(json.empty() ? 0 : curve.points.size());
  for (size_t p = 0; p < thresholds.size(); ++p) {
    for (int user = 0; user < curve.setup.user_count(); ++user) {
      const Json& saved = json.at(p).at(user);
      Threshold& threshold = thresholds[p].emplace_back(
          Threshold{level(saved.at("value")), level(saved.at("low")), level(saved.at("high"))});
      for (const Json& rung : saved.at("ladder")) threshold.ladder.push_back(level(rung));
      const std::vector<UserTally>& counted = curve.points[p].tally.users;
      const size_t rungs =
          counted.empty() ? 0 : std::max(counted[user].misses.size(), counted[user].false_alarms.size());
      if (rungs > 0 && rungs != threshold.ladder.size()) throw std::invalid_argument("a threshold is missing");
    }
  }
  if (!thresholds.empty()) curve.method.thresholds = thresholds;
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
  }
}

void require_room(const CurveState& curve) {
  for (const PointState& point : curve.points) {
    if (point.tally.trials <= curve.setup.stop.max_trials) continue;
    throw InputError(fmt::format("{} is {}, but {} trials are done",
                                 curve.setup.stop.exact ? "stop.trials" : "stop.max_trials",
                                 curve.setup.stop.max_trials, point.tally.trials));
  }
}

/// Of two values of Method::calibration_trials, where 0 stands for the most.
bool is_as_long(uint64_t saved, uint64_t planned) {
  return saved == 0 || (planned > 0 && saved >= planned);
}

/// A calibration goes on unless the run now needs a longer one, or shares them in another way than its release did.
void restore_calibrations(const Json& progress, int version, std::vector<CurveState>& calibrations) {
  const Json saved = progress.value("calibrations", Json::array());
  for (size_t c = 0; c < calibrations.size(); ++c) {
    uint64_t& planned = calibrations[c].method.calibration_trials;
    if (!progress.contains("calibration_trials")) planned = 0;
    if (saved.size() != calibrations.size()) continue;
    const uint64_t trials = saved_count(saved.at(c).value("trials", Json(0)), 0x1p53);
    if (!is_as_long(trials, planned)) continue;
    planned = trials;
    restore_tallies(saved[c].at("tallies"), version, calibrations[c]);
    restore_thresholds(saved[c].at("floors"), calibrations[c]);
  }
}

Json tallies_json(const CurveState& curve) {
  Json json = Json::array();
  for (const PointState& point : curve.points) json.push_back(tally_json(point.tally));
  return json;
}

}  // namespace

Json progress_json(const Scenario& scenario, const RunState& state) {
  Json progress = file_header("progress");
  progress["scenario"] = *scenario.document;
  progress["folded"] = folded_name(state);
  for (const CurveState& curve : state.curves) {
    progress["paths"].push_back(name_of(curve.method.path));
    progress["thresholds"].push_back(thresholds_json(curve.method.thresholds));
    progress["calibration_trials"].push_back(curve.method.calibration_trials);
    progress["tallies"].push_back(tallies_json(curve));
  }
  for (const CurveState& calibration : state.calibrations) {
    progress["calibrations"].push_back({{"trials", calibration.method.calibration_trials},
                                        {"floors", thresholds_json(calibration.method.thresholds)},
                                        {"tallies", tallies_json(calibration)}});
  }
  return progress;
}

void restore_progress(const Json& progress, const std::filesystem::path& file, const Scenario& scenario,
                      RunState& state) {
  const int version = progress.at("format_version");
  const Scenario saved = scenario_in(progress.at("scenario"), version, file);
  std::vector<CurveState>& curves = state.curves;
  if (progress.at("folded") != folded_name(state)) throw InputError("it is of another command or --metric");
  if (saved.curves.size() != curves.size()) {
    throw InputError(fmt::format("sweep and cases gave {} curves and now give {}", saved.curves.size(), curves.size()));
  }
  // A curve goes on with the draws that it began with. Version 1 took the reduced path only if all curves reduced to
  // modes.
  const bool any_on_grid =
      std::ranges::any_of(curves, [](const CurveState& curve) { return !curve.method.in_modes(); });
  for (size_t c = 0; c < curves.size(); ++c) {
    require_same_curve(saved.curves[c], scenario.curves[c]);
    // A curve that is extended beyond the precision of its thresholds starts again, as a new run would.
    const uint64_t calibrated =
        progress.contains("calibration_trials") ? saved_count(progress["calibration_trials"].at(c), 0x1p53) : 0;
    if (!is_as_long(calibrated, curves[c].method.calibration_trials)) continue;
    curves[c].method.calibration_trials = calibrated;
    restore_tallies(progress.at("tallies").at(c), version, curves[c]);
    require_room(curves[c]);
    const bool was_on_grid = version == 1 ? any_on_grid : progress.at("paths").at(c) == "grid";
    if (was_on_grid || reduction_obstacle(curves[c].setup).empty())
      curves[c].method.path = was_on_grid ? EnginePath::grid : EnginePath::reduced;
    if (version > 1) restore_thresholds(progress.at("thresholds").at(c), curves[c]);
  }
  restore_calibrations(progress, version, state.calibrations);
}

}  // namespace pucchsim
