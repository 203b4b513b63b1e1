#pragma once

#include "dsp/allocation.h"
#include "dsp/grid.h"

namespace pucchsim {

/// Sums over the data elements.
struct EstimateError {
  RealLanes error{};           ///< |estimate - channel|^2
  RealLanes channel_energy{};  ///< |channel|^2
};

class EstimateMeter {
 public:
  explicit EstimateMeter(const Allocation& allocation);

  EstimateError measure(const Grid& estimate, const Grid& channel) const;

 private:
  std::vector<std::vector<int>> data_subcarriers_;  ///< by symbol
};

}  // namespace pucchsim
