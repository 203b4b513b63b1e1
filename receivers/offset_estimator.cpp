#include "receivers/offset_estimator.h"

#include "receivers/prior.h"

namespace pucchsim {
namespace {

/// A frequency shows only between the symbols of a hop. For a delay alone, data takes each DMRS symbol by itself.
Correlator::Groups offset_groups(const ReceiverConfig& config) {
  if (!config.codebook.empty() || config.settings.frequency_window_hz) return config.allocation.hops;
  Correlator::Groups groups;
  for (int l = 0; l < config.allocation.symbol_count(); ++l) {
    if (config.allocation.symbols[l].has_pilots) groups.push_back({l, 1});
  }
  return groups;
}

/// Where the delay is not searched, the energy is collected over the prefix.
Correlator offset_correlator(const ReceiverConfig& config, const std::vector<double>& delays) {
  const bool timing = config.settings.timing == Timing::estimate;
  return {config, offset_groups(config),
          timing ? delay_filters(delays, config.allocation.subcarriers) : detection_filters(config),
          timing ? Correlator::Filters::search : Correlator::Filters::add, search_frequencies(config)};
}

}  // namespace

OffsetEstimator::OffsetEstimator(const ReceiverConfig& config)
    : allocation_(config.allocation),
      delays_(search_delays(delay_window_us(config), allocation_)),
      searches_frequency_(config.settings.frequency_window_hz.has_value()),
      correlator_(offset_correlator(config, delays_)),
      aligned_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {}

const Grid& OffsetEstimator::align(const Grid& references, const Grid& received) {
  const Correlator::Match match = correlator_.best_match(references, received);
  delay_ = each_lane([&](int i) { return delays_[correlator_.filter_of(match.candidate[i])]; });
  if (searches_frequency_) frequency_ = each_lane([&](int i) { return correlator_.frequency_of(match.candidate[i], i); });
  remove_offsets(received, aligned_);
  return aligned_;
}

void OffsetEstimator::shift(const Grid& in, double sign, Grid& out) const {
  const TimeLanes time = each_lane([&](int i) { return sign * delay_[i]; });
  for (int l = 0; l < in.symbols(); ++l) {
    const ComplexLanes turn = rotation(frequency_, -sign * allocation_.carrier.window_start(allocation_.symbols[l].time));
    for (int a = 0; a < in.layers(); ++a) {
      advance(in.at(a, l), time, 0, out.at(a, l));
      if (searches_frequency_) simd::scale(out.at(a, l), turn, out.at(a, l));
    }
  }
}

}  // namespace pucchsim
