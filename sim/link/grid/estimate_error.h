#pragma once

#include "dsp/allocation.h"
#include "dsp/grid.h"

namespace pucchsim {

/// Sums over the data elements.
struct EstimateError {
  RealLanes error{};           ///< |estimate - channel|^2
  RealLanes channel_energy{};  ///< |channel|^2
};

EstimateError measure_estimate(const Allocation& allocation, const Grid& estimate, const Grid& channel);

}  // namespace pucchsim
