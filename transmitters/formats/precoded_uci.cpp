// The DMRS of PUCCH formats 3 and 4, TS 38.211 6.4.1.3.3: whole symbols of a row of the set, under the group, sequence
// and cyclic-shift hopping of 6.3.2.2.
#include "transmitters/formats/coded_uci.h"
#include "transmitters/placement.h"

namespace pucchsim::coded_uci {
namespace {

/// Table 6.4.1.3.3.2-1, counted from the first symbol.
std::vector<int> dmrs_positions(const Signal& signal) {
  static const std::vector<int> kPlain[] = {{0, 2}, {0, 3}, {1, 4}, {1, 4}, {1, 5}, {1, 6},
                                            {2, 7}, {2, 7}, {2, 8}, {2, 9}, {3, 10}};
  static const std::vector<int> kAdditional[] = {
      {1, 3, 6, 8}, {1, 3, 6, 9}, {1, 4, 7, 10}, {1, 4, 7, 11}, {1, 5, 8, 12}};
  if (signal.symbols == 4 && signal.hopping != Hopping::intra_slot) return {1};
  return signal.dmrs_additional > 0 && signal.symbols >= 10 ? kAdditional[signal.symbols - 10]
                                                            : kPlain[signal.symbols - 4];
}

}  // namespace

int precoded_data_symbols(const Signal& signal) {
  return signal.symbols - static_cast<int>(dmrs_positions(signal).size());
}

Allocation precoded_allocation(const Carrier& carrier, const Signal& signal) {
  Allocation placed = placement(carrier, signal);
  placed.modulation = signal.modulation;
  placed.transform_precoded = true;
  const std::vector<int> positions = dmrs_positions(signal);
  for (int l = 0; l < placed.symbol_count(); ++l) {
    placed.symbols[l].has_pilots = std::ranges::count(positions, l % signal.symbols) > 0;
    placed.symbols[l].has_data = !placed.symbols[l].has_pilots;
  }
  return placed;
}

}  // namespace pucchsim::coded_uci
