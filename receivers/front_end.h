#pragma once

#include "receivers/estimation/noise_estimator.h"
#include "receivers/estimation/offset_estimator.h"

namespace pucchsim {

/// The steps that the coherent receivers of PUCCH and PUSCH share: offsets, noise power and the channel estimate.
class CoherentFrontEnd {
 public:
  /// The noise is measured only if `measures_noise`.
  CoherentFrontEnd(const ReceiverConfig& config, bool measures_noise);

  /// The pilots are taken from the first reference.
  void prepare(const Grid& references);

  /// Replaces those, for one layer of a grid.
  void use_pilots(ConstRows pilots);

  /// The received grid without its estimated offsets. The other calls work on that.
  const Grid& align(const Grid& received);

  bool aligns() const { return offsets_.has_value(); }

  NoiseEstimator& noise() { return noise_.value(); }

  /// The channel of the data, in the frame of the aligned grid.
  const Grid& estimate(const Observation& observation, const Grid& aligned, const RealLanes& noise_power);

  /// The last estimate, in the frame of the received grid.
  const Grid& channel_estimate() const { return offsets_ ? reported_ : estimate_; }

 private:
  Allocation allocation_;
  KnownOffsets known_;
  std::optional<OffsetEstimator> offsets_;
  std::optional<NoiseEstimator> noise_;
  std::optional<ChannelEstimator> estimator_;  ///< none for the ideal one
  std::vector<float> data_shaping_;
  const Grid* references_ = nullptr;
  Grid realigned_;  ///< without the known offsets, if there are any
  Grid estimate_;
  Grid reported_;
};

}  // namespace pucchsim
