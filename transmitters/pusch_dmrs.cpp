#include "transmitters/pusch_dmrs.h"

#include <algorithm>

#include "sequences/generators.h"
#include "transmitters/hopping.h"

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

bool is_builtin(const Signal& signal, const std::string& family) {
  return signal.sequences->name == family + "-" + std::to_string(signal.sequence_length());
}

/// The set's rows, followed by those with v = 1 where sequence hopping applies.
std::vector<ComplexVector> hopping_rows(const Signal& signal) {
  if (!has_zadoff_chu_roots(signal)) return signal.sequences->rows;
  const int length = signal.sequence_length();
  std::vector<ComplexVector> rows;
  for (int v = 0; v <= (signal.group_hopping == GroupHopping::disable && length >= 72 ? 1 : 0); ++v) {
    for (int u = 0; u < 30; ++u) {
      if (signal.root_rule == RootRule::standard) {
        rows.push_back(low_papr_type1(length, u, v));
      } else if (length == 30) {
        rows.push_back(low_papr_type1(length, 4 * (u + 1) % 31 - 1, 0));
      } else {
        const int prime = prime_below(length);
        rows.push_back(zadoff_chu(4 * type1_root(length, u, v) % prime, prime, length));
      }
    }
  }
  return rows;
}

/// `symbol` counts from the start of the frame. A group stands for the identity that has it among n_id's thirty.
uint32_t type2_c_init(const Signal& signal, int group, int symbol) {
  return dmrs_c_init(symbol, signal.n_id - signal.n_id % 30 + group);
}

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

bool has_zadoff_chu_roots(const Signal& signal) {
  return signal.sequence_length() >= 30 && (is_builtin(signal, "nr-type1") || is_builtin(signal, "lte"));
}

bool has_gold_sequence(const Signal& signal) {
  return signal.sequence_length() >= 30 && is_builtin(signal, "nr-type2");
}

DmrsSequences::DmrsSequences(const Carrier& carrier, const Signal& signal) {
  const std::vector<int> symbols = dmrs_symbols(signal);
  positions_ = static_cast<int>(symbols.size());
  const int groups = signal.group_count();
  const int occasions = carrier.slots_per_frame() * positions_;
  const auto in_frame = [&](int occasion) {
    return kSymbolsPerSlot * (occasion / positions_) + symbols[occasion % positions_];
  };

  std::vector<ComplexVector> rows;
  if (has_gold_sequence(signal)) {
    rows_ = Matrix<int>(groups, occasions, [&](int group, int occasion) {
      if (signal.group_rule == GroupRule::from_n_id && group != signal.n_id % groups) return 0;  // never sent
      rows.push_back(low_papr_type2_gold(signal.sequence_length(), type2_c_init(signal, group, in_frame(occasion))));
      return static_cast<int>(rows.size()) - 1;
    });
  } else {
    rows = hopping_rows(signal);
    const int frame_symbols = kSymbolsPerSlot * carrier.slots_per_frame();
    const std::vector<int> offsets = group_offsets(signal, frame_symbols);
    const std::vector<uint8_t> v = gold_bits(signal.n_id, frame_symbols);
    rows_ = Matrix<int>(groups, occasions, [&](int group, int occasion) {
      const int symbol = in_frame(occasion);
      return (group + offsets[symbol]) % groups + (rows.size() > groups ? groups * v[symbol] : 0);
    });
  }
  table_ = SequenceTable(rows);
}

ConstRows DmrsSequences::sequences(int position, const Schedule& schedule) {
  return table_.gather(
      each_lane([&](int i) { return rows_(schedule.groups[i], schedule.slots[i] * positions_ + position); }));
}

}  // namespace pucchsim
