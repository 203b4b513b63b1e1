#pragma once

#include "dsp/allocation.h"

namespace pucchsim::test {

/// One symbol at each of the times, on the matching first subcarrier.
inline Allocation allocation_of(const Carrier& carrier, int subcarriers,
                                const std::vector<std::pair<int, int>>& symbols) {
  Allocation allocation{.carrier = carrier, .subcarriers = subcarriers};
  for (const auto& [time, first_subcarrier] : symbols) {
    allocation.hops.push_back({allocation.symbol_count(), 1});
    allocation.symbols.push_back({time, first_subcarrier});
  }
  return allocation;
}

}  // namespace pucchsim::test
