#pragma once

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
  bool needs_calibration() const { return setup.has_threshold() && method.thresholds.empty(); }
};

struct RunState {
  std::vector<CurveState> curves;
  std::vector<CurveState> calibrations;  ///< that must be finished first; see calibration.h
};

/// The curves of one run before any trial.
RunState start_run(const std::vector<Setup>& setups, std::optional<Metric> folded = std::nullopt);

/// The share of the calibrations that is done while there are any; then that of the curves, judging by the errors so
/// far.
double share_done(const RunState& state);

}  // namespace pucchsim
