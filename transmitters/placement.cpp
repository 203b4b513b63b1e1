#include "transmitters/placement.h"

#include <bit>

#include "text/conflict.h"

namespace pucchsim {

void check_placement(const Signal& signal) {
  require(signal.hopping != Hopping::intra_slot || signal.symbols > 1, "signal.hopping",
          "intra-slot needs at least 2 symbols, and signal.symbols is 1");
  require(signal.hopping != Hopping::inter_slot || signal.slots > 1, "signal.hopping",
          "inter-slot needs at least 2 slots, and signal.slots is 1");
  require(!signal.bundling || signal.hopping != Hopping::intra_slot, "signal.bundling",
          "no estimate can span slots that hop within themselves; set signal.hopping: inter-slot or none");
  require(signal.start_symbol + signal.symbols <= signal.subslot_symbols, "signal.subslot_symbols",
          "{} symbols from symbol {} on do not fit into a sub-slot of {}; signal.start_symbol counts within it",
          signal.symbols, signal.start_symbol, signal.subslot_symbols);
}

void check_dft_size(const Signal& signal) {
  const int prbs = signal.prbs - 2 * signal.extension_prbs;
  require(prbs >= signal.extension_prbs, "signal.extension_prbs",
          "{} at each edge are too many for {} PRBs, which include them. Allowed: 0 to {}", signal.extension_prbs,
          signal.prbs, signal.prbs / 3);
  int rest = prbs;
  for (const int factor : {2, 3, 5}) {
    while (rest % factor == 0) rest /= factor;
  }
  require(rest == 1, "signal.prbs",
          "{}{} is not allowed: dft-s-ofdm takes a product of 2, 3 and 5 (1, 2, 3, 4, 5, 6, 8, 9, 10, 12, ...)", prbs,
          prbs < signal.prbs ? ", without the extension," : "");
}

std::vector<std::string> repetition_notes(const Signal& signal) {
  if (signal.slots <= 8 && std::has_single_bit<unsigned>(signal.slots)) return {};
  return {fmt::format("NR has no {} repetitions of a PUCCH, only 2, 4 or 8", signal.slots)};
}

Allocation placement(const Carrier& carrier, const Signal& signal) {
  Allocation allocation{.carrier = carrier,
                        .subcarriers = kSubcarriersPerPrb * signal.prbs,
                        .pilot_power = from_db(signal.dmrs_power_db),
                        .flat_pilots = is_flat(*signal.sequences),
                        .repetitions = signal.slots,
                        .extension = kSubcarriersPerPrb * signal.extension_prbs};
  const int second_hop_start = signal.hopping == Hopping::intra_slot ? signal.symbols / 2 : signal.symbols;
  const int slots_per_hop = signal.bundling ? (signal.slots + 1) / 2 : 1;
  for (int slot = 0; slot < signal.slots; ++slot) {
    const bool hopped_slot = signal.hopping == Hopping::inter_slot && slot / slots_per_hop % 2 == 1;
    const bool is_bundled = signal.bundling && slot > 0 && (signal.hopping == Hopping::none || slot != slots_per_hop);
    for (int l = 0; l < signal.symbols; ++l) {
      if (l == 0 || l == second_hop_start) {
        allocation.hops.push_back({allocation.symbol_count(), 0});
        if (!is_bundled) allocation.windows.push_back(allocation.hops.back());
      }
      ++allocation.hops.back().count;
      ++allocation.windows.back().count;
      allocation.symbols.push_back(
          {signal.subslot_symbols * slot + signal.start_symbol + l,
           kSubcarriersPerPrb * (l >= second_hop_start || hopped_slot ? signal.second_prb : signal.prb)});
    }
  }
  return allocation;
}

}  // namespace pucchsim
