#include "transmitters/pusch_dmrs.h"

#include <algorithm>

namespace pucchsim {
namespace {

struct AdditionalPositions {
  int shortest_duration;
  std::vector<int> mapping_a[3];  ///< for dmrs-AdditionalPosition 1, 2, 3
  std::vector<int> mapping_b[3];
};

const AdditionalPositions kAdditionalPositions[] = {
    {13, {{11}, {7, 11}, {5, 8, 11}}, {{10}, {5, 10}, {3, 6, 9}}},
    {12, {{9}, {6, 9}, {5, 8, 11}}, {{10}, {5, 10}, {3, 6, 9}}},
    {10, {{9}, {6, 9}, {6, 9}}, {{8}, {4, 8}, {3, 6, 9}}},
    {8, {{7}, {7}, {7}}, {{6}, {3, 6}, {3, 6}}},
    {5, {{}, {}, {}}, {{4}, {4}, {4}}},
};

}  // namespace

std::vector<int> dmrs_symbols(const Signal& signal) {
  const bool mapping_a = signal.dmrs_mapping == DmrsMapping::a;
  std::vector<int> symbols = {mapping_a ? 2 : signal.start_symbol};
  for (const AdditionalPositions& row : kAdditionalPositions) {
    if (signal.dmrs_additional == 0 || signal.symbols < row.shortest_duration) continue;
    for (const int offset : (mapping_a ? row.mapping_a : row.mapping_b)[signal.dmrs_additional - 1]) {
      symbols.push_back(signal.start_symbol + offset);
    }
    break;
  }
  return symbols;
}

Allocation pusch_allocation(const Carrier& carrier, const Signal& signal) {
  Allocation allocation{.carrier = carrier,
                        .subcarriers = kSubcarriersPerPrb * signal.prbs,
                        .pilot_offset = signal.comb_offset,
                        .pilot_spacing = signal.comb,
                        .pilot_power = static_cast<double>(signal.comb),  // the empty comb's power goes to the pilots
                        .flat_pilots = is_flat(*signal.sequences),
                        .hops = {{0, signal.symbols}},
                        .modulation = signal.modulation,
                        .transform_precoded = signal.waveform == Waveform::dft_s_ofdm};
  const std::vector<int> pilots = dmrs_symbols(signal);
  for (int time = signal.start_symbol; time < signal.start_symbol + signal.symbols; ++time) {
    const bool is_pilot = std::ranges::count(pilots, time) > 0;
    allocation.symbols.push_back({time, kSubcarriersPerPrb * signal.prb, is_pilot, !is_pilot});
  }
  return allocation;
}

}  // namespace pucchsim
