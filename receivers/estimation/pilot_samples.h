#pragma once

#include "dsp/allocation.h"
#include "dsp/grid.h"
#include "dsp/kernels.h"

namespace pucchsim {

/// The subcarriers of a pilot symbol that hold no data: the pilots, and any that are left empty or to other ports.
inline std::vector<int> sampled_subcarriers(const Allocation& allocation) {
  const Allocation::Symbol& symbol = *std::ranges::find(allocation.symbols, true, &Allocation::Symbol::has_pilots);
  std::vector<int> sampled;
  for (int k = 0; k < allocation.subcarriers; ++k) {
    if (!allocation.is_data(symbol, k)) sampled.push_back(k);
  }
  return sampled;
}

/// Calls job(index among the pilot symbols, index in the allocation).
template <typename Job>
void for_pilot_symbols(const Allocation& allocation, Job job) {
  for (int l = 0, index = 0; l < allocation.symbol_count(); ++l) {
    if (allocation.symbols[l].has_pilots) job(index++, l);
  }
}

/// out = conj(pilot) received, on the pilots of one symbol.
inline void despread_pilots(const Allocation& allocation, ConstElements pilots, ConstElements received, Elements out) {
  const int first = allocation.pilot_offset;
  if (allocation.pilot_run == 1)
    return simd::conj_multiply_every(allocation.pilot_spacing, pilots.subspan(first), received.subspan(first), out);
  for (size_t p = 0; p < out.size(); p += allocation.pilot_run) {
    const int k = allocation.pilot_subcarrier(p);
    simd::conj_multiply(pilots.subspan(k, allocation.pilot_run), received.subspan(k), out.subspan(p));
  }
}

}  // namespace pucchsim
