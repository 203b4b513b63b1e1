#include "transmitters/pusch_dmrs.h"

#include <algorithm>

#include "coding/scrambling.h"
#include "dsp/fft.h"
#include "sequences/generators.h"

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
  return is_builtin(signal, "nr-gold") || (signal.sequence_length() >= 30 && is_builtin(signal, "nr-type2"));
}

DmrsSequences::DmrsSequences(const Carrier& carrier, const Signal& signal)
    : signal_(signal),
      symbols_(dmrs_symbols(signal)),
      group_offsets_(group_hopping_pattern(signal, kSymbolsPerSlot * carrier.slots_per_frame())),
      sequence_numbers_(signal, 1, 2 * carrier.slots_per_frame()) {
  if (has_gold_sequence(signal)) {
    gold_ = is_builtin(signal, "nr-gold") ? Modulation::qpsk : Modulation::pi2bpsk;
    generated_.resize(signal.sequence_length());
    bits_ = Payload(generated_.size() * bits_per_symbol(*gold_));
    return;
  }
  const std::vector<ComplexVector> rows = hopping_rows(signal);
  hops_sequence_ = rows.size() > signal.group_count();
  table_ = SequenceTable(rows);
}

ConstRows DmrsSequences::sequences(int position, const Schedule& schedule) {
  const IntLanes symbols = each_lane([&](int i) { return kSymbolsPerSlot * schedule.slots[i] + symbols_[position]; });
  if (gold_) return gold_sequences(symbols, schedule);
  const int groups = signal_.group_count();
  return table_.gather(each_lane([&](int i) {
    const int f_gh =
        signal_.group_hopping == GroupHopping::enable ? group_offsets_.byte(schedule.n_ids[i], symbols[i]) : 0;
    const int v = hops_sequence_ ? sequence_numbers_.byte(schedule.n_ids[i], symbols[i] / 8) >> symbols[i] % 8 & 1 : 0;
    return (schedule.groups[i] + f_gh) % groups + groups * v;
  }));
}

// A group stands for the identity that has it among n_id's thirty. The sequence of CP-OFDM (6.4.1.1.1.1) is counted
// from the carrier's first PRB, and that of type 2 (6.4.1.1.1.2) from the allocation's.
ConstRows DmrsSequences::gold_sequences(const IntLanes& symbols, const Schedule& schedule) {
  const WordLanes c_init = each_lane(
      [&](int i) { return dmrs_c_init(symbols[i], schedule.n_ids[i] - schedule.n_ids[i] % 30 + schedule.groups[i]); });
  const bool precoded = gold_ == Modulation::pi2bpsk;
  gold_bits(c_init, precoded ? 0 : 2 * kSubcarriersPerPrb * signal_.prb / signal_.comb, bits_);
  modulate(precoded ? Modulation::pi2bpsk : Modulation::qpsk, bits_, generated_);
  if (precoded) {
    fft(generated_, generated_, FftDirection::forward);
    simd::scale(generated_, broadcast(1 / std::sqrt(generated_.size())), generated_);
  }
  return generated_;
}

}  // namespace pucchsim
