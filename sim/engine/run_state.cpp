#include "sim/engine/run_state.h"

#include "sim/engine/calibration.h"

namespace pucchsim {

RunState start_run(const std::vector<Setup>& setups, std::optional<Metric> folded) {
  RunState state;
  for (const Setup& setup : setups) {
    state.curves.push_back({setup, method_of(setup), std::vector<PointState>(setup.snr_db.size())});
    state.curves.back().method.folded = folded;
  }
  plan_calibrations(state);
  return state;
}

double share_done(const RunState& state) {
  double done = 0;
  double expected = 0;
  for (const CurveState& calibration : state.calibrations) {
    const double cost = trial_cost(calibration.setup, calibration.method);
    for (const PointState& point : calibration.points) done += cost * point.tally.trials;
    expected += cost * calibration_trials(calibration) * calibration.points.size();
  }
  if (expected > 0) return done / expected;
  size_t started = 0;
  for (const CurveState& curve : state.curves) {
    const double cost = trial_cost(curve.setup, curve.method);
    started += curve.points.front().tally.trials > 0 ? 1 : 0;
    for (const PointState& point : curve.points) {
      const double trials = point.tally.trials;
      const bool goes_on = point.stop == StopReason::interrupted && trials > 0;
      done += cost * trials;
      expected += cost * (goes_on ? std::max(trials, expected_trials(curve.setup, point.tally)) : trials);
    }
  }
  return started > 0 ? done / expected * started / state.curves.size()
                     : 0;  // the curves to come are taken to be like these
}

}  // namespace pucchsim
