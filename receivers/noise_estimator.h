#pragma once

#include "receivers/channel_estimator.h"

namespace pucchsim {

/// Measures noise and interference on the pilot symbols, as that which no channel within the generic prior explains.
/// Each symbol is fitted alone, so Doppler is not taken for noise. The empty elements of a comb count too.
class NoiseEstimator {
 public:
  explicit NoiseEstimator(const ReceiverConfig& config);

  void prepare(ConstRows pilots) { fit_.prepare(pilots); }

  /// The power in one element of one antenna.
  RealLanes measure(const Grid& received);

  /// The samples of the last measure(): [antenna][pilot symbol][subcarrier].
  const Grid& residual() const { return residual_; }
  /// The share of white noise's energy that they keep.
  double kept_share() const { return kept_share_; }

 private:
  ChannelEstimator fit_;
  Grid residual_;
  double kept_share_;
};

}  // namespace pucchsim
