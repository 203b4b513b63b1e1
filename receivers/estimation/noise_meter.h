#pragma once

#include "receivers/detectors/correlator.h"
#include "receivers/estimation/noise_estimator.h"

namespace pucchsim {

/// Measures noise and interference in the way that a format, its settings and each trial's prior allow.
class NoiseMeter {
 public:
  /// `widths` are those of the priors that a trial may learn, if any.
  NoiseMeter(const ReceiverConfig& config, const std::vector<PriorWidths>& widths);

  /// The pilots must stay valid.
  void prepare(ConstElements pilots);

  /// Whether the receiver needs it.
  bool measures() const { return subspace_ || on_pilots_; }
  /// The power in one element of one antenna. `choices` index the widths.
  RealLanes power(const Grid& references, const Grid& received, const IntLanes& choices);
  /// Of data with a learned prior; else the factor is 1.
  NoiseEstimator::Repeated repeated(const Grid& received);
  /// For IRC without a codebook.
  NoiseEstimator& on_pilots() { return on_pilots_.value(); }

 private:
  bool is_control_;
  int windows_;
  std::vector<PriorWidths> widths_;
  std::optional<NoiseEstimator> on_pilots_;
  std::optional<NoiseEstimator> of_long_channels_;  ///< for the trials that have learned a wider prior
  std::optional<Correlator> subspace_;              ///< finds what is not noise, where the pilots cannot
};

}  // namespace pucchsim
