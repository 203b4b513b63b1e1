#pragma once

#include "receivers/settings.h"

namespace pucchsim {

/// The detection metric that noise alone exceeds with this probability, when there are `hypotheses` orthogonal
/// hypotheses of `branches` correlations each, in a grid of `elements` elements over all antennas.
double orthogonal_threshold(double probability, int hypotheses, int branches, int elements, NoisePower noise);

}  // namespace pucchsim
