#include "transmitters/formats/pucch_placement.h"

#include <bit>

#include "text/conflict.h"

namespace pucchsim {

void check_hopping(const Signal& signal) {
  require(signal.hopping != Hopping::intra_slot || signal.symbols > 1, "signal.hopping",
          "intra-slot needs at least 2 symbols, and signal.symbols is 1");
  require(signal.hopping != Hopping::inter_slot || signal.slots > 1, "signal.hopping",
          "inter-slot needs at least 2 slots, and signal.slots is 1");
}

std::vector<std::string> repetition_notes(const Signal& signal) {
  if (signal.slots <= 8 && std::has_single_bit<unsigned>(signal.slots)) return {};
  return {fmt::format("NR has no {} repetitions of a PUCCH, only 2, 4 or 8", signal.slots)};
}

Allocation pucch_placement(const Carrier& carrier, const Signal& signal) {
  Allocation allocation{
      .carrier = carrier, .subcarriers = kSubcarriersPerPrb * signal.prbs, .flat_pilots = is_flat(*signal.sequences)};
  const int second_hop_start = signal.hopping == Hopping::intra_slot ? signal.symbols / 2 : signal.symbols;
  for (int slot = 0; slot < signal.slots; ++slot) {
    for (int l = 0; l < signal.symbols; ++l) {
      if (l == 0 || l == second_hop_start) allocation.hops.push_back({allocation.symbol_count(), 0});
      ++allocation.hops.back().count;
      const bool hopped = l >= second_hop_start || (signal.hopping == Hopping::inter_slot && slot % 2 == 1);
      allocation.symbols.push_back({kSymbolsPerSlot * slot + signal.start_symbol + l,
                                    kSubcarriersPerPrb * (hopped ? signal.second_prb : signal.prb)});
    }
  }
  return allocation;
}

}  // namespace pucchsim
