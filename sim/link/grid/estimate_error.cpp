#include "sim/link/grid/estimate_error.h"

#include "dsp/signal_kernels.h"

namespace pucchsim {

EstimateMeter::EstimateMeter(const Allocation& allocation) {
  for (const Allocation::Symbol& symbol : allocation.symbols) {
    // A lone SR in format 0 is all pilots, and is measured on those.
    const bool is_whole = symbol.has_data && allocation.pilot_spacing == 1;
    std::vector<int>& places = data_subcarriers_.emplace_back();
    for (int k = 0; k < allocation.subcarriers; ++k) {
      if (is_whole || allocation.is_data(symbol, k)) places.push_back(k);
    }
  }
}

EstimateError EstimateMeter::measure(const Grid& estimate, const Grid& channel) const {
  EstimateError sums;
  for (int a = 0; a < channel.planes(); ++a) {
    for (int l = 0; l < channel.symbols(); ++l) {
      if (data_subcarriers_[l].empty()) continue;
      simd::add_errors(data_subcarriers_[l], channel.at(a, l), estimate.at(a, l), sums.error, sums.channel_energy);
    }
  }
  return sums;
}

}  // namespace pucchsim
