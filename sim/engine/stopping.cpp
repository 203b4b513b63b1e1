#include "sim/engine/stopping.h"

namespace pucchsim {
namespace {

/// Under importance sampling: the number of unweighted errors that would be as precise.
double errors_of(const Setup& setup, const Tally& tally) {
  const RatioSums sums = tally.sums(metrics_of(setup).front());
  return setup.stop.method == Sampling::plain || sums.xx == 0 ? sums.hits : sums.x * sums.x / sums.xx;
}

}  // namespace

std::string_view name_of(StopReason reason) {
  switch (reason) {
    case StopReason::errors:
      return "errors";
    case StopReason::max_trials:
      return "max_trials";
    case StopReason::trials:
      return "trials";
    case StopReason::interrupted:
      break;
  }
  return "interrupted";
}

double trial_cost(const Setup& setup, const Method& method) {
  if (method.in_modes()) return 8.0 * setup.channel.rx_antennas * setup.signal.slots;
  return setup.grid_elements() * setup.user_count() * (method.domain == Domain::time ? 10 : 1);
}

uint64_t next_checkpoint(uint64_t trials, double cost) {
  constexpr double kLongestStep = 1e7;
  constexpr std::pair<uint64_t, uint64_t> kStepsFrom[] = {
      {80, 0}, {400, 2000}, {2000, 10'000}, {10'000, 100'000}, {100'000, 1'000'000}};
  uint64_t step = kLanes;
  for (const auto& [longer, from] : kStepsFrom) {
    if (trials >= from && longer * cost <= kLongestStep) step = longer;
  }
  return (trials / step + 1) * step;
}

StopReason stop_reason(const Setup& setup, double cost, const Tally& tally) {
  const StopRule& rule = setup.stop;
  const bool last = tally.trials >= rule.max_trials;
  if (rule.exact) return last ? StopReason::trials : StopReason::interrupted;
  const bool at_checkpoint = tally.trials > 0 && next_checkpoint(tally.trials - 1, cost) == tally.trials;
  if ((last || at_checkpoint) && tally.trials >= rule.min_trials && errors_of(setup, tally) >= rule.errors) {
    return StopReason::errors;
  }
  return last ? StopReason::max_trials : StopReason::interrupted;
}

double expected_trials(const Setup& setup, const Tally& tally) {
  const double for_errors =
      static_cast<double>(tally.trials) * setup.stop.errors / std::max(errors_of(setup, tally), 0.5);
  return std::clamp<double>(for_errors, setup.stop.min_trials, setup.stop.max_trials);
}

}  // namespace pucchsim
