#include "sim/cli/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include "text/table.h"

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

void Progress::start(std::string title, const RunState& state) {
  title_ = std::move(title);
  clock_ = Stopwatch();
  trials_before_ = total_trials(state);
  next_line_s_ = 1;
}

void Progress::update(const RunState& state) {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  const double seconds = clock_.seconds();
  if (!terminal && seconds < next_line_s_) return;
  next_line_s_ = seconds + std::clamp(seconds / 2, 2.0, 60.0);

  size_t points = 0;
  size_t open = 0;
  for (const CurveState& curve : state) {
    points += curve.points.size();
    open += std::ranges::count(curve.points, StopReason::interrupted, &PointState::stop);
  }
  const double share = share_done(state);
  const double trials = total_trials(state);
  const double rate = (trials - trials_before_) / seconds;
  const std::string line = fmt::format("{:.24}: {:.0f} %, {}/{} points, {:.3g} trials at {:.2g}/s, {} left",
                                       printable(title_), std::floor(100 * share), points - open, points, trials, rate,
                                       duration_text(trials / rate * (1 / share - 1)));
  if (terminal) {
    fmt::print(stderr, "\r{}\x1b[K", line);
    drawn_ = true;
  } else {
    fmt::print(stderr, "{}\n", line);
  }
}

void Progress::clear() {
  if (drawn_) fmt::print(stderr, "\r\x1b[K");
  drawn_ = false;
}

}  // namespace pucchsim
