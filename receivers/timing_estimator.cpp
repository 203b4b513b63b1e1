#include "receivers/timing_estimator.h"

namespace pucchsim {
namespace {

DelayWindow window_of(const Briefing& briefing) {
  const double prefix_us = 1e6 * briefing.allocation.carrier.prefix_s();
  return briefing.receiver.delay_window.value_or(DelayWindow{-prefix_us / 4, prefix_us});
}

}  // namespace

TimingEstimator::TimingEstimator(const Briefing& briefing, Correlator::Groups groups, const Hypotheses& hypotheses)
    : delays_(search_delays(window_of(briefing), briefing.allocation)),
      correlator_(briefing.allocation, std::move(groups), hypotheses,
                  delay_filters(delays_, briefing.allocation.subcarriers), Correlator::Filters::search),
      aligned_(briefing.antennas, briefing.allocation.symbol_count(), briefing.allocation.subcarriers) {}

const Grid& TimingEstimator::align(const Grid& candidates, const Grid& received) {
  const IntLanes best = correlator_.best_match(candidates, received).filter;
  delay_ = each_lane([&](int i) { return delays_[best[i]]; });
  remove_delay(received, aligned_);
  return aligned_;
}

void TimingEstimator::shift(const Grid& in, double sign, Grid& out) const {
  const TimeLanes time = each_lane([&](int i) { return sign * delay_[i]; });
  for (int a = 0; a < in.layers(); ++a) {
    for (int l = 0; l < in.symbols(); ++l) advance(in.at(a, l), time, 0, out.at(a, l));
  }
}

}  // namespace pucchsim
