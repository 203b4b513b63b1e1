#include "sim/engine/rounds.h"

namespace pucchsim {
namespace {

constexpr size_t kMostTasksPerWorker = 2000;

/// The unfinished curves that are worked on side by side: as many as keep a thread's links small.
std::vector<size_t> open_curves(const std::vector<CurveState>& curves) {
  constexpr size_t kMostCurves = 32;
  std::vector<size_t> open;
  double elements = 0;
  for (size_t c = 0; c < curves.size() && open.size() < kMostCurves && elements < kMostOpenElements; ++c) {
    if (curves[c].finished()) continue;
    open.push_back(c);
    elements += curves[c].setup.grid_elements();
  }
  return open;
}

/// Hands out a curve's next trials, up to a checkpoint at a time. Trials past a point's stop are thrown away, so it
/// plans for each point no further than its errors suggest, and no further than four times what it has.
class CurvePlanner {
 public:
  explicit CurvePlanner(const CurveState& curve)
      : cost_(trial_cost(curve.setup, curve.method)),
        limit_(curve.setup.stop.max_trials),
        shares_draws_(curve.method.pairs.empty()) {
    for (const PointState& point : curve.points) {
      const double done = point.tally.trials;
      const double safe = std::max<double>(4 * done, curve.setup.stop.min_trials);
      const double horizon = std::max(done + 1, std::min(expected_trials(curve.setup, point.tally), safe));
      planned_.push_back(point.tally.trials);
      horizons_.push_back(point.stop == StopReason::interrupted ? horizon : 0);
    }
  }

  double cost() const { return cost_; }

  /// No points when there is nothing more to plan.
  Trials next() {
    if (!shares_draws_) return next_of_one_point();
    Trials trials{.begin = limit_};
    for (size_t p = 0; p < planned_.size(); ++p) {
      if (planned_[p] < horizons_[p]) trials.begin = std::min(trials.begin, planned_[p]);
    }
    trials.end = std::min(next_checkpoint(trials.begin, cost_), limit_);
    for (int p = 0; p < planned_.size(); ++p) {
      if (planned_[p] >= horizons_[p] || planned_[p] != trials.begin) continue;
      trials.points.push_back(p);
      planned_[p] = trials.end;
    }
    return trials;
  }

 private:
  /// The points of a race have a fixed number of trials, and need no checkpoints.
  Trials next_of_one_point() {
    constexpr uint64_t kLongestTask = 4096;
    while (point_ < planned_.size() && planned_[point_] >= horizons_[point_]) ++point_;
    if (point_ == planned_.size()) return {};
    const uint64_t begin = planned_[point_];
    planned_[point_] = std::min(begin + kLongestTask, limit_);
    return {begin, planned_[point_], {point_}};
  }

  double cost_;
  uint64_t limit_;
  bool shares_draws_;
  int point_ = 0;
  std::vector<uint64_t> planned_;
  std::vector<double> horizons_;
};

}  // namespace

Round plan_round(const std::vector<CurveState>& curves, double budget, size_t workers) {
  const std::vector<size_t> open = open_curves(curves);
  std::vector<CurvePlanner> planners;
  planners.reserve(open.size());
  for (const size_t c : open) planners.emplace_back(curves[c]);
  Round round;
  for (bool any = true; any;) {
    any = false;
    for (size_t i = 0; i < open.size(); ++i) {
      for (size_t worker = 0; worker < workers; ++worker) {
        Trials trials = planners[i].next();
        if (trials.points.empty()) break;
        round.cost += planners[i].cost() * (trials.end - trials.begin) * (trials.points.size() + 1);
        round.tasks.push_back({open[i], std::move(trials)});
        any = true;
      }
    }
    if (round.cost >= budget || round.tasks.size() >= kMostTasksPerWorker * workers) break;
  }
  return round;
}

void merge(const Task& task, const std::vector<Tally>& tallies, CurveState& curve) {
  for (size_t i = 0; i < tallies.size(); ++i) {
    PointState& point = curve.points[task.trials.points[i]];
    if (point.stop != StopReason::interrupted || point.tally.trials != task.trials.begin) continue;
    point.tally += tallies[i];
    point.stop = stop_reason(curve.setup, trial_cost(curve.setup, curve.method), point.tally);
  }
}

}  // namespace pucchsim
