#include "receivers/coherent_front_end.h"

namespace pucchsim {

CoherentFrontEnd::CoherentFrontEnd(const Briefing& briefing, const Correlator::Groups& timing_groups,
                                   const Hypotheses& hypotheses, bool measures_noise)
    : keeps_copy_(briefing.receiver.timing == Timing::estimate || briefing.receiver.combiner == Combiner::irc),
      estimate_(briefing.antennas, briefing.allocation.symbol_count(), briefing.allocation.subcarriers),
      reported_(keeps_copy_ ? estimate_ : Grid()) {
  if (briefing.receiver.timing == Timing::estimate) timing_.emplace(briefing, timing_groups, hypotheses);
  if (measures_noise) noise_.emplace(briefing);
  if (briefing.receiver.estimator != EstimatorType::ideal) estimator_.emplace(briefing);
}

void CoherentFrontEnd::prepare(const Grid& candidates) {
  candidates_ = &candidates;
  if (noise_) noise_->prepare(candidates.layer(0));
  if (estimator_) estimator_->prepare(candidates.layer(0));
}

const Grid& CoherentFrontEnd::align(const Reception& reception) {
  return timing_ ? timing_->align(*candidates_, reception.received) : reception.received;
}

Grid& CoherentFrontEnd::estimate(const Reception& reception, const Grid& aligned, const RealLanes& noise_power) {
  if (estimator_) {
    estimator_->estimate(aligned, noise_power, estimate_);
  } else if (timing_) {
    timing_->remove_delay(*reception.channel, estimate_);
  } else {
    copy(reception.channel->all(), estimate_.all());
  }
  if (timing_ && estimator_) {
    timing_->restore_delay(estimate_, reported_);
  } else if (keeps_copy_) {
    copy(estimator_ ? estimate_.all() : reception.channel->all(), reported_.all());
  }
  return estimate_;
}

}  // namespace pucchsim
