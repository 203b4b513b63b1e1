#include "transmitters/pusch_dmrs.h"
#include "text/conflict.h"
#include "transmitters/placement.h"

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

/// These three count from the first symbol.
std::vector<int> single_positions(const Signal& signal, bool mapping_a) {
  std::vector<int> positions = {mapping_a ? signal.dmrs_position : 0};
  for (const AdditionalPositions& row : kAdditionalPositions) {
    if (signal.dmrs_additional == 0 || signal.symbols < row.shortest_duration) continue;
    std::ranges::copy((mapping_a ? row.mapping_a : row.mapping_b)[signal.dmrs_additional - 1],
                      std::back_inserter(positions));
    break;
  }
  return positions;
}

std::vector<int> double_positions(const Signal& signal, bool mapping_a) {
  const int first = mapping_a ? signal.dmrs_position : 0;
  if (signal.dmrs_additional == 0 || signal.symbols < (mapping_a ? 10 : 8)) return {first, first + 1};
  const int second = mapping_a ? (signal.symbols < 13 ? 8 : 10) : std::min(signal.symbols / 2 * 2 - 3, 9);
  return {first, first + 1, second, second + 1};
}

std::vector<int> hopping_positions(const Signal& signal, bool mapping_a) {
  const int half = signal.symbols / 2;
  std::vector<int> positions;
  for (const auto& [first, end] : {std::pair(mapping_a ? signal.dmrs_position : 0, half), {half, signal.symbols}}) {
    positions.push_back(first);
    if (signal.dmrs_additional > 0 && first + 4 < end) positions.push_back(first + 4);
  }
  return positions;
}

void check_positions(const Signal& signal) {
  const bool mapping_a = signal.dmrs_mapping == DmrsMapping::a;
  const bool hops = signal.hopping != Hopping::none;
  require(!mapping_a || (signal.start_symbol == 0 && signal.symbols >= 4), "signal.dmrs_mapping",
          "a needs start_symbol 0 and at least 4 symbols; here they are {} and {}", signal.start_symbol,
          signal.symbols);
  require(signal.hopping != Hopping::inter_slot, "signal.hopping", "pusch has one slot. Allowed: none, intra-slot");
  check_placement(signal);
  require(!hops || !mapping_a || signal.symbols >= 8, "signal.hopping",
          "dmrs_mapping a needs 4 symbols in each hop, and signal.symbols is {}; set signal.dmrs_mapping: b",
          signal.symbols);
  require(hops || signal.dmrs_position == 2 || signal.dmrs_additional < 3, "signal.dmrs_additional",
          "3 is not allowed with dmrs_position 3. Allowed: 0 to 2");
  if (signal.dmrs_length == 1) return;
  require(!hops, "signal.dmrs_length", "NR has no double-symbol DMRS with frequency hopping. Allowed: 1");
  require(signal.dmrs_additional <= 1, "signal.dmrs_additional", "{} is not allowed with dmrs_length 2. Allowed: 0, 1",
          signal.dmrs_additional);
  const int least = mapping_a && signal.dmrs_position == 2 ? 4 : 5;
  require(signal.symbols >= least, "signal.dmrs_length", "2 needs {} symbols or more, and signal.symbols is {}", least,
          signal.symbols);
}

void check_port(const Signal& signal) {
  const PortPattern pattern = dmrs_pattern(signal.dmrs_type);
  const Port port = port_of(signal);
  const bool is_precoded = signal.waveform == Waveform::dft_s_ofdm;
  require(!is_precoded || signal.dmrs_type == 1, "signal.dmrs_type",
          "2 is for signal.waveform: cp-ofdm. The low-PAPR type 2 of dft-s-ofdm is signal.sequences: nr-type2");
  require(!is_precoded || signal.cdm_groups == 2, "signal.cdm_groups",
          "dft-s-ofdm has no data beside its DMRS. Allowed: 2, or set signal.waveform: cp-ofdm");
  require(signal.cdm_groups <= pattern.groups, "signal.cdm_groups", "3 needs signal.dmrs_type: 2. Allowed here: 1, 2");
  require(signal.port < pattern.port_count, "signal.port", "{} needs signal.dmrs_type: 2. Allowed here: 0 to {}",
          signal.port, pattern.port_count - 1);
  require(!port.flips_in_time || signal.dmrs_length == 2, "signal.port",
          "{} needs signal.dmrs_length: 2. Allowed with one symbol: 0 to {}", signal.port, pattern.port_count / 2 - 1);
  require(port.group < signal.cdm_groups, "signal.port",
          "{} lies in CDM group {}, which carries data; set signal.cdm_groups: {}", signal.port, port.group,
          port.group + 1);
  require(signal.comb_offset == 0 || port.group == 1, "signal.comb_offset",
          "1 stands for a port of CDM group 1, but signal.port is {}; give one of the two", signal.port);
}

}  // namespace

std::vector<int> dmrs_symbols(const Signal& signal) {
  const auto positions = signal.hopping != Hopping::none ? hopping_positions
                         : signal.dmrs_length == 2       ? double_positions
                                                         : single_positions;
  std::vector<int> symbols = positions(signal, signal.dmrs_mapping == DmrsMapping::a);
  for (int& symbol : symbols) symbol += signal.start_symbol;
  return symbols;
}

void check_pusch_dmrs(const Signal& signal) {
  check_positions(signal);
  check_port(signal);
}

Allocation pusch_allocation(const Carrier& carrier, const Signal& signal) {
  Allocation allocation = placement(carrier, signal);
  allocation.modulation = signal.modulation;
  allocation.transform_precoded = signal.waveform == Waveform::dft_s_ofdm;
  const PortPattern pattern = dmrs_pattern(signal.dmrs_type);
  if (signal.comb == 2) {
    allocation.pilot_offset = pattern.subcarrier(port_of(signal).group, 0);
    allocation.pilot_run = pattern.group_step;
    allocation.pilot_spacing = pattern.groups * pattern.group_step;
    allocation.dataless = signal.cdm_groups * pattern.group_step;
    allocation.pilot_power *= signal.cdm_groups;  // that of the empty groups goes to the pilots
  }
  const std::vector<int> pilots = dmrs_symbols(signal);
  for (Allocation::Symbol& symbol : allocation.symbols) {
    symbol.has_pilots = std::ranges::count(pilots, symbol.time) > 0;
    symbol.has_data = !symbol.has_pilots || signal.cdm_groups < pattern.groups;
  }
  return allocation;
}

}  // namespace pucchsim
