#pragma once

#include "dsp/allocation.h"
#include "dsp/grid.h"

namespace pucchsim {

/// Separates users whose data shares its elements, by MMSE over the antennas.
///
/// On each element, noise and the other users have the covariance R = noise I + sum h h^H. The grid and our channel are
/// multiplied by a root of noise R^-1. That leaves white noise of the same power, so combining them is then MMSE.
class Separation {
 public:
  explicit Separation(Allocation allocation) : allocation_(std::move(allocation)) {}

  /// `noise_powers` are by symbol.
  void separate(const Grid& received, const Grid& channel, std::span<const Grid> others,
                std::span<const RealLanes> noise_powers);

  const Grid& received() const { return received_; }
  const Grid& channel() const { return channel_; }

 private:
  Allocation allocation_;
  ElementBuffer vectors_;  ///< [other user, then our channel and the grid][antenna]
  Grid received_;
  Grid channel_;
};

}  // namespace pucchsim
