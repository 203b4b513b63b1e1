#pragma once

#include "receivers/settings.h"

namespace pucchsim {

/// The detection metrics that noise alone exceeds with these probabilities, when there are `hypotheses` orthogonal
/// hypotheses of `branches` correlations each, in a grid of `elements` elements over all antennas.
std::vector<double> orthogonal_thresholds(const std::vector<double>& probabilities, int hypotheses, int branches,
                                          int elements, NoisePower noise);

}  // namespace pucchsim
