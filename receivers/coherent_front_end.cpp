#include "receivers/coherent_front_end.h"

namespace pucchsim {

CoherentFrontEnd::CoherentFrontEnd(const ReceiverConfig& config, const Correlator::Groups& timing_groups,
                                   bool measures_noise)
    : keeps_copy_(config.settings.timing == Timing::estimate || config.settings.combiner == Combiner::irc),
      estimate_(config.antennas, config.allocation.symbol_count(), config.allocation.subcarriers),
      reported_(keeps_copy_ ? estimate_ : Grid()) {
  if (config.settings.timing == Timing::estimate) timing_.emplace(config, timing_groups);
  if (measures_noise) noise_.emplace(config);
  if (config.settings.estimator != EstimatorType::ideal) estimator_.emplace(config);
}

void CoherentFrontEnd::prepare(const Grid& references) {
  references_ = &references;
  if (noise_) noise_->prepare(references.layer(0));
  if (estimator_) estimator_->prepare(references.layer(0));
}

const Grid& CoherentFrontEnd::align(const Grid& received) {
  return timing_ ? timing_->align(*references_, received) : received;
}

Grid& CoherentFrontEnd::estimate(const Observation& observation, const Grid& aligned, const RealLanes& noise_power) {
  if (estimator_) {
    estimator_->estimate(aligned, noise_power, estimate_);
  } else if (timing_) {
    timing_->remove_delay(*observation.channel, estimate_);
  } else {
    copy(observation.channel->all(), estimate_.all());
  }
  if (timing_ && estimator_) {
    timing_->restore_delay(estimate_, reported_);
  } else if (keeps_copy_) {
    copy(estimator_ ? estimate_.all() : observation.channel->all(), reported_.all());
  }
  return estimate_;
}

}  // namespace pucchsim
