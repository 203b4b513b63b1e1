#include "transmitters/dmrs_generator.h"

#include "coding/scrambling.h"
#include "transmitters/placement.h"
#include "transmitters/pusch_dmrs.h"

namespace pucchsim {
namespace {

Signal with_second_identity(Signal signal) {
  signal.n_id_rule = IdentityRule::fixed;
  signal.n_id = signal.n_id1.value_or(signal.n_id);
  return signal;
}

}  // namespace

DmrsGenerator::DmrsGenerator(const Allocation& allocation, const Signal& signal, std::optional<int> initial_shift)
    : allocation_(allocation),
      port_(port_of(signal)),
      scrambling_(signal.c_init, signal.n_scid, port_.group),
      has_second_identity_(signal.n_id1 && scrambling_.identity == 1 && dmrs_identities(signal) == kDmrsIdentities),
      signal_(has_second_identity_ ? with_second_identity(signal) : signal),
      initial_shift_(initial_shift),
      hops_per_slot_(initial_shift ? 2 : kSymbolsPerSlot),
      group_offsets_(group_hopping_pattern(signal_, hops_per_slot_ * allocation.carrier.slots_per_frame())),
      shifted_(allocation.subcarriers) {
  for (int l_prime = 0; l_prime < 2 && (port_.flips_in_frequency || port_.flips_in_time); ++l_prime) {
    for (int m = 0; m < allocation.pilots_per_symbol(); ++m) covers_[l_prime].push_back(port_.cover(m % 2, l_prime));
  }
  if (initial_shift && takes_cyclic_shifts(*signal.sequences)) shifts_.emplace(allocation.carrier, signal);
  if (has_gold_sequence(signal)) {
    gold_.emplace(signal, scrambling_);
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

ConstElements DmrsGenerator::pilots(int l, const Schedule& schedule) {
  const int l_prime = signal_.dmrs_length == 2 && l > 0 && allocation_.symbols[l - 1].has_pilots ? 1 : 0;
  Schedule own = schedule;
  if (has_second_identity_) own.n_ids = all_lanes(signal_.n_id);
  if (has_second_identity_ && signal_.group_rule == GroupRule::from_n_id)
    own.groups = all_lanes(signal_.n_id % signal_.group_count());
  // Under transform precoding, a double symbol sends one sequence twice.
  const ConstElements base = sequence(allocation_.transform_precoded ? l - l_prime : l, own);
  if (covers_[l_prime].empty()) return base;
  simd::weigh(base, covers_[l_prime], shifted_);
  return ConstElements(shifted_).first(base.size());
}

ConstElements DmrsGenerator::sequence(int l, const Schedule& schedule) {
  const IntLanes slots = slots_of_symbol(allocation_, l, schedule);
  const int symbol = allocation_.symbols[l].time % kSymbolsPerSlot;
  const auto in_frame = [&](int per_slot, int index) {
    return each_lane([&](int i) { return per_slot * slots[i] + index; });
  };
  const int n_hop = signal_.hopping == Hopping::intra_slot && l % signal_.symbols >= signal_.symbols / 2 ? 1 : 0;
  // The Gold sequence of CP-OFDM is counted from common resource block 0.
  const int first = initial_shift_ ? 0
                                   : allocation_.carrier.from_point_a(allocation_.symbols[l].first_subcarrier) /
                                         allocation_.pilot_spacing * allocation_.pilot_run;
  const ConstElements base =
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
