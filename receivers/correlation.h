#pragma once

#include "receivers/correlator.h"

namespace pucchsim {

/// Correlates with every candidate and takes the one with the most energy. It knows nothing of the channel.
std::unique_ptr<Detector> correlation_detector(const Briefing& briefing, const Hypotheses& hypotheses);

/// The symbols that it adds coherently: each hop, or each symbol alone.
Correlator::Groups coherent_groups(const Allocation& allocation, const Receiver& receiver);

/// The presence statistic with the noise estimated: the best hypothesis' share of all received energy. This is the
/// generalised likelihood ratio for unknown noise power, and its false-alarm rate does not depend on that power.
inline RealLanes energy_share(const RealLanes& matched, const RealLanes& total) {
  return matched / at_least(total, 1e-30F);
}

/// The presence threshold that noise alone exceeds with this probability, when there are `hypotheses` orthogonal
/// hypotheses of `branches` correlations each, in a grid of `elements` elements over all antennas.
double orthogonal_threshold(double probability, int hypotheses, int branches, int elements, NoisePower noise);

}  // namespace pucchsim
