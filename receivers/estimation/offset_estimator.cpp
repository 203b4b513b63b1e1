#include "receivers/estimation/offset_estimator.h"

#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

/// A frequency shows only between the symbols of a window. For a delay alone, data takes each DMRS symbol by itself.
Correlator::Groups offset_groups(const ReceiverConfig& config) {
  if (!config.codebook.empty() || config.settings.frequency_window_hz) return config.allocation.windows;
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
          timing ? FilterBank::searched(delays, config.allocation.subcarriers)
                 : FilterBank::added(detection_filters(config)),
          search_frequencies(config)};
}

}  // namespace

OffsetEstimator::OffsetEstimator(const ReceiverConfig& config)
    : allocation_(config.allocation),
      delays_(search_delays(delay_window_us(config), allocation_)),
      correlator_(offset_correlator(config, delays_)),
      offsets_{.has_frequency = config.settings.frequency_window_hz.has_value()} {}

const Offsets& OffsetEstimator::estimate(const Grid& references, const Grid& received) {
  const Correlator::Match match = correlator_.best_match(references, received);
  offsets_.delay = each_lane([&](int i) { return delays_[correlator_.filter_of(match.candidate[i])]; });
  if (offsets_.has_frequency)
    offsets_.frequency = each_lane([&](int i) { return correlator_.frequency_of(match.candidate[i], i); });
  return offsets_;
}

}  // namespace pucchsim
