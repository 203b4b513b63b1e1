#pragma once

#include <cmath>

namespace pucchsim::test {

/// Statistical checks allow this many standard deviations: one false alarm in 150 000 checks.
inline constexpr double kSigmas = 4.5;

/// Whether `events` out of `total` independent draws fit the probability.
inline bool count_fits(double events, double total, double probability) {
  return std::abs(events - total * probability) <= kSigmas * std::sqrt(total * probability * (1 - probability));
}

}  // namespace pucchsim::test
