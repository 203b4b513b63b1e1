#pragma once

#include "receivers/detector.h"

namespace pucchsim {

/// The likelihood-ratio detector for a Gaussian channel of known covariance in white noise of known power.
///
/// With h = F g for white g, and a candidate c, each eigenmode of the antennas, of power m, adds to the log-likelihood
///     z^H (G + noise / m)^-1 z / noise - ln det(G + noise / m),    z = F^H conj(c) y,    G = F^H |c|^2 F.
/// The likeliest hypothesis wins, and the presence statistic is the logarithm of the sum of all likelihoods.
std::unique_ptr<Detector> optimum_detector(const Briefing& briefing, const Hypotheses& hypotheses);

}  // namespace pucchsim
