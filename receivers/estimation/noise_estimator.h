#pragma once

#include "receivers/estimation/channel_estimator.h"

namespace pucchsim {

/// Keeps the divisions finite on a grid of zeros. It lies 60 dB under the weakest grid that a receiver takes.
inline constexpr float kLeastNoisePower = 1e-18F;

/// Measures noise and interference on the pilot symbols, as that which no channel within the generic prior explains.
/// Each symbol is fitted alone, so Doppler is not taken for noise. The empty elements of a comb count too.
class NoiseEstimator {
 public:
  /// The fit takes out the prior's modes down to the power `fit_floor`, so the signal leaves about that much behind.
  explicit NoiseEstimator(const ReceiverConfig& config, float fit_floor = 1e-4F);

  /// The pilots must stay valid.
  void prepare(ConstElements pilots);

  /// The power in one element of one antenna. `lost` dimensions of each pilot symbol have been projected out before.
  RealLanes measure(const Grid& received, int lost = 0);

  /// The same for a caller that needs no residual(), at half the cost.
  RealLanes measure_power(const Grid& received);

  /// Another cell's DMRS repeats from symbol to symbol if ours does, and so does not average out as noise would.
  struct Repeated {
    RealLanes noise_power{};
    RealLanes factor = all_lanes(1.F);  ///< on that power, in the mean over a window's pilots; 1 within chance
  };
  Repeated measure_repeated(const Grid& received);

  /// The power from the energy of the samples.
  RealLanes power_of(const RealLanes& residual_energy, int lost = 0) const;

  /// Of the energy along a mode of the prior that has this power on the pilots, the share that is left in them.
  double share_left(double mode_power) const { return std::pow(fit_floor_ / (mode_power + fit_floor_), 2); }

  /// The samples of the last measure(): [antenna][pilot symbol][sample].
  const Grid& residual() const { return residual_; }
  /// The share of white noise's energy that they keep.
  double kept_share() const { return kept_share_; }

 private:
  /// Fills residual_.
  RealLanes power_beside(const Grid& fitted, const Grid& received, int lost);

  Allocation allocation_;
  std::vector<int> symbols_;  ///< that have pilots
  std::vector<int> sampled_;
  ChannelEstimator fit_;
  std::shared_ptr<const PilotModes> modes_;
  std::vector<float> explained_;  ///< the root of the energy that the fit takes out, for a correlation of 1 with a mode
  ConstElements pilots_;
  ElementBuffer products_;
  ElementBuffer correlations_;
  float fit_floor_;
  Grid residual_;
  double kept_share_ = 1;
};

}  // namespace pucchsim
