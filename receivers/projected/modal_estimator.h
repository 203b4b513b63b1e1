#pragma once

#include "receivers/estimation/noise_estimator.h"
#include "receivers/projected/projected_receiver.h"

namespace pucchsim {

/// The channel and noise estimates of a receiver that averages over each window, from projections in place of the grid.
/// The pilots must be flat and fill their symbols.
class ModalEstimator {
 public:
  ModalEstimator(const ReceiverConfig& config, bool measures_noise);

  /// The strongest modes of the generic prior: as many as the estimates and the detection need.
  const ComplexMatrix& filters() const { return filters_; }
  const std::vector<double>& noise_shares() const { return noise_shares_; }

  /// As NoiseEstimator::measure().
  RealLanes measure_noise(const ProjectedObservation& observation);

  /// Estimates the channel h, and returns the sum of conj(h r) y over the data.
  ComplexLanes match(ConstElements projections, const RealLanes& noise_power);

  /// The projections of h on the data: [filter][window][antenna].
  ConstElements estimate() const { return estimate_; }

 private:
  ComplexMatrix filters_;
  size_t branches_;  ///< windows x antennas
  std::optional<NoiseEstimator> noise_;
  std::vector<double> noise_shares_;
  std::vector<float> noise_amplitudes_;  ///< by projection

  Coefficients to_modes_;  ///< from the filters to the estimator's own modes, if those differ
  Coefficients from_modes_;
  std::vector<float> factors_;  ///< of the Wiener filter, by mode and branch
  std::vector<float> powers_;

  ElementBuffer work_;
  ElementBuffer in_modes_;
  ElementBuffer estimate_;
};

}  // namespace pucchsim
