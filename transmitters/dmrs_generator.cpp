#include "transmitters/dmrs_generator.h"

#include "coding/scrambling.h"
#include "transmitters/formats/pucch_placement.h"

namespace pucchsim {

DmrsGenerator::DmrsGenerator(const Allocation& allocation, const Signal& signal, std::optional<int> initial_shift)
    : allocation_(allocation),
      signal_(signal),
      initial_shift_(initial_shift),
      hops_per_slot_(initial_shift ? 2 : kSymbolsPerSlot),
      group_offsets_(group_hopping_pattern(signal, hops_per_slot_ * allocation.carrier.slots_per_frame())),
      shifted_(allocation.subcarriers) {
  if (initial_shift && takes_cyclic_shifts(*signal.sequences)) shifts_.emplace(allocation.carrier, signal);
  if (has_gold_sequence(signal)) {
    gold_.emplace(signal);
    return;
  }
  const std::vector<ComplexVector> rows = hopping_rows(signal);
  if (rows.size() > signal.group_count())
    sequence_numbers_ = Payload(hops_per_slot_ * allocation.carrier.slots_per_frame());
  table_ = SequenceTable(rows);
}

IntLanes DmrsGenerator::rows_of(const IntLanes& hops, const Schedule& schedule) {
  const bool hops_sequence = !sequence_numbers_.words.empty();
  const auto c_init = [&](int i) -> uint32_t {
    return initial_shift_ ? 32 * (schedule.n_ids[i] / 30) + schedule.n_ids[i] % 30 : schedule.n_ids[i];
  };
  if (hops_sequence) gold_bits(each_lane(c_init), 0, sequence_numbers_);
  const int groups = signal_.group_count();
  return each_lane([&](int i) {
    const int f_gh =
        signal_.group_hopping == GroupHopping::enable ? group_offsets_.byte(schedule.n_ids[i], hops[i]) : 0;
    const int v = hops_sequence ? static_cast<int>(sequence_numbers_.bit(hops[i], i)) : 0;
    return (schedule.groups[i] + f_gh) % groups + groups * v;
  });
}

ConstRows DmrsGenerator::pilots(int l, const Schedule& schedule) {
  const IntLanes slots = slots_of_symbol(allocation_, l, schedule);
  const int symbol = allocation_.symbols[l].time % kSymbolsPerSlot;
  const auto in_frame = [&](int per_slot, int index) {
    return each_lane([&](int i) { return per_slot * slots[i] + index; });
  };
  const int n_hop = signal_.hopping == Hopping::intra_slot && l % signal_.symbols >= signal_.symbols / 2 ? 1 : 0;
  // The Gold sequence of CP-OFDM is counted from common resource block 0.
  const int first = initial_shift_ ? 0
                                   : allocation_.carrier.from_point_a(allocation_.symbols[l].first_subcarrier) /
                                         allocation_.pilot_spacing;
  const ConstRows base =
      gold_ ? gold_->sequences(in_frame(kSymbolsPerSlot, symbol), schedule, first)
            : table_.gather(rows_of(in_frame(hops_per_slot_, initial_shift_ ? n_hop : symbol), schedule));
  if (!shifts_) return base;
  const ComplexLanes one = broadcast(1);
  ShiftHopping::Shifts n_cs;
  shifts_->of_symbols(schedule.n_ids, slots, symbol, 1, n_cs);
  simd::shift_cyclically(base, {&one, 1}, all_lanes(initial_shift_.value_or(0)), n_cs, shifted_);
  return shifted_;
}

}  // namespace pucchsim
