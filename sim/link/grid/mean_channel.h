#pragma once

#include "channels/fading.h"
#include "sim/link/grid/estimate_error.h"
#include "transmitters/format.h"

namespace pucchsim {

/// The mean of a channel over the data symbols of one hop, and its energy about that mean. The error of an estimate
/// that is the same in all symbols follows from those, so the channel needs no grid.
class MeanChannel {
 public:
  /// The transmitter must outlive this. No symbol of its may have both pilots and data.
  MeanChannel(const Transmitter& transmitter, const Fading& fading, int antennas);

  /// Takes the per-subcarrier channel of the last draw.
  void take(Fading& fading);

  EstimateError error_of(const Grid& constant_estimate) const;

 private:
  const Transmitter& transmitter_;
  float data_symbols_;
  Coefficients to_mean_;       ///< from the spectra of the fading
  Coefficients to_deviation_;  ///< likewise: rows that have the energy of channel - mean

  Grid mean_;
  ElementBuffer deviation_;
  EstimateError of_mean_;
};

}  // namespace pucchsim
