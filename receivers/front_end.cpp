#include "receivers/front_end.h"

namespace pucchsim {

namespace {

Grid room_for_estimate(const ReceiverConfig& config) {
  const Allocation& allocation = config.allocation;
  const bool is_still = allocation.hops.size() == 1 && config.settings.estimator != EstimatorType::ideal &&
                        config.settings.time_interpolation == TimeInterpolation::average &&
                        !config.known_offsets.frequency;
  return is_still ? Grid::still(config.antennas, allocation.symbol_count(), allocation.subcarriers)
                  : Grid(config.antennas, allocation.symbol_count(), allocation.subcarriers);
}

}  // namespace

CoherentFrontEnd::CoherentFrontEnd(const ReceiverConfig& config, bool measures_noise)
    : allocation_(config.allocation),
      known_(config.known_offsets),
      data_shaping_(config.data_shaping.begin(), config.data_shaping.end()),
      estimate_(room_for_estimate(config)) {
  if (config.settings.timing == Timing::estimate || config.settings.frequency_window_hz) {
    offsets_.emplace(config);
    reported_ = config.settings.frequency_window_hz
                    ? Grid(estimate_.layers(), estimate_.symbols(), estimate_.subcarriers())
                    : estimate_;
  }
  if (known_.delay || known_.frequency)
    realigned_ = Grid(config.antennas, allocation_.symbol_count(), allocation_.subcarriers);
  if (measures_noise) noise_.emplace(config);
  if (config.settings.estimator != EstimatorType::ideal) estimator_.emplace(config);
}

void CoherentFrontEnd::prepare(const Grid& references) {
  references_ = &references;
  use_pilots(references.layer(0));
}

void CoherentFrontEnd::use_pilots(ConstRows pilots) {
  if (noise_) noise_->prepare(pilots);
  if (estimator_) estimator_->prepare(pilots);
}

const Grid& CoherentFrontEnd::align(const Grid& received) {
  return offsets_ ? offsets_->align(*references_, received) : received;
}

const Grid& CoherentFrontEnd::estimate(const Observation& observation, const Grid& aligned,
                                       const RealLanes& noise_power) {
  if (!estimator_) {
    copy(observation.channel->all(), (offsets_ ? reported_ : estimate_).all());
    if (offsets_) offsets_->offsets().remove(allocation_, reported_, estimate_);
    return estimate_;
  }
  const Offsets taken_out = offsets_ ? known_.replace(offsets_->offsets()) : Offsets();
  if (!realigned_.empty()) taken_out.remove(allocation_, *observation.grid, realigned_);
  estimator_->estimate(realigned_.empty() ? aligned : realigned_, noise_power, estimate_);
  for (size_t first = 0; !data_shaping_.empty() && first < estimate_.all().size(); first += data_shaping_.size()) {
    const Rows row = estimate_.all().subspan(first, data_shaping_.size());
    simd::weigh(row, data_shaping_, row);
  }
  if (offsets_) taken_out.restore(allocation_, estimate_, reported_);
  if (!realigned_.empty()) offsets_->offsets().remove(allocation_, reported_, estimate_);
  return estimate_;
}

}  // namespace pucchsim
