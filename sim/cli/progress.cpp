#include "sim/cli/progress.h"

#include <fmt/core.h>

namespace pucchsim {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

uint64_t total_trials(const std::vector<CurveState>& curves) {
  uint64_t trials = 0;
  for (const CurveState& curve : curves) {
    for (const PointState& point : curve.points) trials += point.tally.trials;
  }
  return trials;
}

std::string Progress::text(const RunState& state) {
  const bool calibrating = !state.calibrations.empty();
  const double trials = total_trials(calibrating ? state.calibrations : state.curves);
  if (calibrating) calibration_s_ = clock_.seconds();
  const double rate = calibrating ? (trials - calibration_trials_) / calibration_s_
                                  : (trials - curve_trials_) / (clock_.seconds() - calibration_s_);
  const double share = share_done(state);
  const std::string left = duration_text(trials / rate * (1 / share - 1));
  if (calibrating) return fmt::format("setting the threshold, {:.0f} %, {} left", std::floor(100 * share), left);
  size_t points = 0;
  size_t open = 0;
  for (const CurveState& curve : state.curves) {
    points += curve.points.size();
    open += std::ranges::count(curve.points, StopReason::interrupted, &PointState::stop);
  }
  return fmt::format("{:.0f} %, {}/{} points, {:.3g} trials at {:.2g}/s, {} left", std::floor(100 * share),
                     points - open, points, trials, rate, left);
}

}  // namespace pucchsim
