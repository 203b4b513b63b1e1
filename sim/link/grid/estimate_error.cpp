#include "sim/link/grid/estimate_error.h"

#include "dsp/kernels.h"

namespace pucchsim {

EstimateError measure_estimate(const Allocation& allocation, const Grid& estimate, const Grid& channel) {
  EstimateError sums;
  for (int a = 0; a < channel.planes(); ++a) {
    for (int l = 0; l < allocation.symbol_count(); ++l) {
      const Allocation::Symbol& symbol = allocation.symbols[l];
      // A lone SR in format 0 is all pilots, and is measured on those.
      const bool is_whole = !symbol.has_pilots || allocation.pilot_spacing == 1;
      for (int first = 0, end = 0; symbol.has_data && first < allocation.subcarriers;
           first = std::max(end, first + 1)) {
        const int limit = std::min<int>(first + kCachedElements, allocation.subcarriers);
        for (end = is_whole ? limit : first; end < limit && allocation.is_data(symbol, end);) ++end;
        if (end == first) continue;
        const ConstElements truth = channel.at(a, l).subspan(first, end - first);
        sums.error = sums.error + simd::distance(truth, estimate.at(a, l).subspan(first));
        sums.channel_energy = sums.channel_energy + simd::energy(truth);
      }
    }
  }
  return sums;
}

}  // namespace pucchsim
