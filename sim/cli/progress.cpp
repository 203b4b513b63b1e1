#include "sim/cli/progress.h"

#include <fmt/core.h>

namespace pucchsim {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

uint64_t total_trials(const RunState& state) {
  uint64_t trials = 0;
  for (const CurveState& curve : state) {
    for (const PointState& point : curve.points) trials += point.tally.trials;
  }
  return trials;
}

std::string progress_text(const RunState& state, double new_trials, double seconds) {
  size_t points = 0;
  size_t open = 0;
  for (const CurveState& curve : state) {
    points += curve.points.size();
    open += std::ranges::count(curve.points, StopReason::interrupted, &PointState::stop);
  }
  const double share = share_done(state);
  const double trials = total_trials(state);
  const double rate = new_trials / seconds;
  return fmt::format("{:.0f} %, {}/{} points, {:.3g} trials at {:.2g}/s, {} left", std::floor(100 * share),
                     points - open, points, trials, rate, duration_text(trials / rate * (1 / share - 1)));
}

}  // namespace pucchsim
