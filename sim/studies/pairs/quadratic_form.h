#pragma once

#include "dsp/matrix.h"

namespace pucchsim {

/// A complex Gaussian vector has this covariance, independently on each of `branches` antennas. Returns the chance that
/// its second half holds more energy than its first, summed over the antennas.
double second_half_wins(const ComplexMatrix& covariance, int branches);

/// With several rivals, the chance that any wins lies between the sum of their chances and the root of the sum of their
/// squares. Returns the weight of the sum that is exact for orthogonal, equally strong rivals at an error rate of 2 %.
double union_weight(int rivals, int branches);

}  // namespace pucchsim
