#pragma once

#include "channels/propagation.h"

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

/// The per-subcarrier channel of the last draw, as the gain on a signal of ones.
inline void frequency_response(Fading& fading, const Allocation& allocation, Grid& out) {
  const ElementBuffer ones(allocation.elements(), broadcast(1));
  std::vector<SentSymbol> symbols;
  for (const Allocation::Symbol& symbol : allocation.symbols)
    symbols.push_back({symbol.time, symbol.first_subcarrier,
                       ConstElements(ones).subspan(symbols.size() * allocation.subcarriers, allocation.subcarriers)});
  frequency_domain(allocation, allocation)->propagate(fading, symbols, {}, nullptr, out, nullptr);
}

}  // namespace pucchsim::test
