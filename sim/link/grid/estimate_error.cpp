#include "sim/link/grid/estimate_error.h"

#include "dsp/kernels.h"

namespace pucchsim {

EstimateError measure_estimate(const Allocation& allocation, const Grid& estimate, const Grid& channel) {
  EstimateError sums;
  for (int a = 0; a < channel.layers(); ++a) {
    for (int l = 0; l < allocation.symbol_count(); ++l) {
      if (!allocation.symbols[l].has_data) continue;
      // In formats 0 and 2, the data lies between the pilots; a lone SR is all pilots, and is measured on those.
      const bool between = allocation.symbols[l].has_pilots && allocation.pilot_spacing > 1;
      const int step = between ? allocation.pilot_spacing : allocation.subcarriers + 1;
      for (int pilot = between ? allocation.pilot_offset - step : -1; pilot + 1 < allocation.subcarriers;
           pilot += step) {
        const int first = std::max(pilot + 1, 0);
        const int count = std::min(pilot + step, allocation.subcarriers) - first;
        for (size_t k = first, end = first + count; k < end; k += kCachedRows) {
          const ConstRows truth = channel.at(a, l).subspan(k, std::min(kCachedRows, end - k));
          sums.error = sums.error + simd::distance(truth, estimate.at(a, l).subspan(k));
          sums.channel_energy = sums.channel_energy + simd::energy(truth);
        }
      }
    }
  }
  return sums;
}

}  // namespace pucchsim
