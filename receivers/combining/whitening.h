#pragma once

#include "receivers/estimation/noise_estimator.h"
#include "receivers/combining/rejection.h"

namespace pucchsim {

/// IRC for a signal with a DMRS. The covariance is that of the pilots' residual, in each hop and every two PRBs: an
/// interferer's direction changes with frequency, and so may the interferer.
class PilotIrc {
 public:
  explicit PilotIrc(const ReceiverConfig& config);

  /// After noise.measure(). `own` has about the wanted signal's power: it is the channel's estimate, or else the grid.
  void estimate(const NoiseEstimator& noise, const Grid& own);

  /// Rejects the interference in a grid, or follows that in a channel. The noise then has power 1.
  void apply(const Grid& in, Grid& out) const;

 private:
  struct Part {
    Region elements;
    Region samples;  ///< in the residual
    Rejection rejection;
    RealLanes gain{};
  };

  std::vector<Part> parts_;
};

}  // namespace pucchsim
