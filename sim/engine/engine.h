#pragma once

#include "sim/engine/calibration.h"
#include "sim/engine/cluster.h"
#include "sim/engine/stopping.h"

namespace pucchsim {

struct PointState {
  Tally tally;
  StopReason stop = StopReason::interrupted;
};

/// A curve and what has been counted of it.
struct CurveState {
  Setup setup;
  Method method;
  std::vector<PointState> points;

  bool finished() const { return std::ranges::count(points, StopReason::interrupted, &PointState::stop) == 0; }
};

using RunState = std::vector<CurveState>;

/// The curves of one run before any trial. They take the subspace shortcut only if all can, as it has other draws.
RunState start_run(const std::vector<Setup>& setups, std::optional<Metric> folded = std::nullopt);

/// Runs curves to their stopping rules on threads and ranks.
///
/// Work goes in rounds of a fraction of a second. Every rank plans the same list of tasks, runs its share, receives
/// the others' tallies and adds all of them in the order of the list. So each rank holds the whole state, and that
/// state is the one that a single thread would reach.
class Engine {
 public:
  Engine(Cluster& cluster, int threads, const std::atomic<bool>& cancel)
      : cluster_(cluster), pool_(threads), cancel_(cancel) {}

  /// Continues from `state`, and calls `after_round` between rounds. Returns false if a rank was cancelled.
  bool run(RunState& state, const std::function<void()>& after_round = {});

  WorkerPool& pool() { return pool_; }

 private:
  Cluster& cluster_;
  WorkerPool pool_;
  const std::atomic<bool>& cancel_;
  Calibration calibration_;
};

/// The share of a run's work that is done, judging by the errors so far.
double share_done(const RunState& state);

}  // namespace pucchsim
