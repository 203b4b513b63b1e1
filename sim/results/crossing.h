#pragma once

#include <optional>
#include <vector>

namespace pucchsim {

struct CurveSample {
  double snr_db = 0;
  double value = 0;
  bool precise = false;  ///< enough errors to bend the interpolation
};

/// The SNR beyond which a curve stays at or below the target. `samples` rise in SNR.
///
/// The logarithm of the curve is interpolated by the polynomial through the two samples around the crossing and their
/// precise neighbours; a straight line would be biased by the curve's bend. There is no answer if no two samples lie
/// around the target, or if the lower one is zero.
std::optional<double> crossing_db(const std::vector<CurveSample>& samples, double target);

/// A bound on how far that SNR is off because the samples lie apart; 0 if there is none.
double interpolation_error_db(const std::vector<CurveSample>& samples, double target);

}  // namespace pucchsim
