#include "receivers/timing_estimator.h"

namespace pucchsim {
namespace {

SearchWindow window_of(const ReceiverConfig& config) {
  const double prefix_us = 1e6 * config.allocation.carrier.prefix_s();
  return config.settings.delay_window_us.value_or(SearchWindow{-prefix_us / 4, prefix_us});
}

}  // namespace

TimingEstimator::TimingEstimator(const ReceiverConfig& config, Correlator::Groups groups)
    : delays_(search_delays(window_of(config), config.allocation)),
      correlator_(config, std::move(groups), delay_filters(delays_, config.allocation.subcarriers),
                  Correlator::Filters::search),
      aligned_(config.antennas, config.allocation.symbol_count(), config.allocation.subcarriers) {}

const Grid& TimingEstimator::align(const Grid& references, const Grid& received) {
  const IntLanes best = correlator_.best_match(references, received).filter;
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
