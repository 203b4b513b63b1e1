#include "receivers/coherent_front_end.h"

namespace pucchsim {

CoherentFrontEnd::CoherentFrontEnd(const ReceiverConfig& config, bool measures_noise)
    : data_shaping_(config.data_shaping.begin(), config.data_shaping.end()),
      estimate_(config.antennas, config.allocation.symbol_count(), config.allocation.subcarriers) {
  if (config.settings.timing == Timing::estimate || config.settings.frequency_window_hz) {
    offsets_.emplace(config);
    reported_ = estimate_;
  }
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
    if (offsets_) offsets_->remove_offsets(reported_, estimate_);
    return estimate_;
  }
  estimator_->estimate(aligned, noise_power, estimate_);
  for (size_t first = 0; !data_shaping_.empty() && first < estimate_.all().size(); first += data_shaping_.size()) {
    const Rows row = estimate_.all().subspan(first, data_shaping_.size());
    simd::weigh(row, data_shaping_, row);
  }
  if (offsets_) offsets_->restore_offsets(estimate_, reported_);
  return estimate_;
}

}  // namespace pucchsim
