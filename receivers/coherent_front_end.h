#pragma once

#include "receivers/noise_estimator.h"
#include "receivers/timing_estimator.h"

namespace pucchsim {

/// The steps that the coherent receivers of PUCCH and PUSCH share: timing, noise power and the channel estimate.
class CoherentFrontEnd {
 public:
  /// The timing is found from the symbols of `timing_groups`. The noise is measured only if `measures_noise`.
  CoherentFrontEnd(const ReceiverConfig& config, const Correlator::Groups& timing_groups, bool measures_noise);

  /// The pilots are taken from the first reference.
  void prepare(const Grid& references);

  /// The received grid without its estimated delay. The other calls work on that.
  const Grid& align(const Grid& received);

  NoiseEstimator& noise() { return noise_.value(); }

  /// The estimate, in the frame of the aligned grid. The caller may change it.
  Grid& estimate(const Observation& observation, const Grid& aligned, const RealLanes& noise_power);

  /// The last estimate as it was made, in the frame of the received grid.
  const Grid& channel_estimate() const { return keeps_copy_ ? reported_ : estimate_; }

 private:
  bool keeps_copy_;
  std::optional<TimingEstimator> timing_;
  std::optional<NoiseEstimator> noise_;
  std::optional<ChannelEstimator> estimator_;  ///< none for the ideal one
  const Grid* references_ = nullptr;
  Grid estimate_;
  Grid reported_;
};

}  // namespace pucchsim
