// The DMRS of PUCCH formats 3 and 4, TS 38.211 6.4.1.3.3: whole symbols of a row of the set, under the group, sequence
// and cyclic-shift hopping of 6.3.2.2.
#include "coding/scrambling.h"
#include "transmitters/dmrs_sets.h"
#include "transmitters/formats/coded_uci.h"
#include "transmitters/formats/pucch_placement.h"
#include "transmitters/sequence_table.h"
#include "transmitters/shift_hopping.h"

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

class PrecodedDmrs {
 public:
  PrecodedDmrs(const Allocation& allocation, const Signal& signal, int initial_shift)
      : allocation_(allocation),
        signal_(signal),
        initial_shift_(initial_shift),
        shifts_(takes_cyclic_shifts(*signal.sequences)),
        group_offsets_(group_hopping_pattern(signal, 2 * allocation.carrier.slots_per_frame())),
        symbol_shifts_(allocation.carrier, signal),
        sequence_numbers_(2 * allocation.carrier.slots_per_frame()),
        pilots_(allocation.subcarriers) {
    if (has_gold_sequence(signal)) {
      gold_.emplace(signal);
      return;
    }
    const std::vector<ComplexVector> rows = hopping_rows(signal);
    hops_sequence_ = rows.size() > signal.group_count();
    table_ = SequenceTable(rows);
  }

  ConstRows operator()(int l, const Schedule& schedule) {
    const IntLanes slots = slots_of_symbol(allocation_, l, schedule);
    const int symbol = allocation_.symbols[l].time % kSymbolsPerSlot;
    const IntLanes symbols = each_lane([&](int i) { return kSymbolsPerSlot * slots[i] + symbol; });
    const ConstRows base = gold_ ? gold_->sequences(symbols, schedule, 0) : table_.gather(rows_of(l, slots, schedule));
    if (!shifts_) return base;
    const ComplexLanes one = broadcast(1);
    ShiftHopping::Shifts n_cs;
    symbol_shifts_.of_symbols(schedule.n_ids, slots, symbol, 1, n_cs);
    simd::shift_cyclically(base, {&one, 1}, all_lanes(initial_shift_), n_cs, pilots_);
    return pilots_;
  }

 private:
  IntLanes rows_of(int l, const IntLanes& slots, const Schedule& schedule) {
    const int n_hop = signal_.hopping == Hopping::intra_slot && l % signal_.symbols >= signal_.symbols / 2 ? 1 : 0;
    if (hops_sequence_) {
      const auto c_init = [&](int i) -> uint32_t { return 32 * (schedule.n_ids[i] / 30) + schedule.n_ids[i] % 30; };
      gold_bits(each_lane(c_init), 0, sequence_numbers_);
    }
    const int groups = signal_.group_count();
    return each_lane([&](int i) {
      const int hop = 2 * slots[i] + n_hop;
      const int f_gh = signal_.group_hopping == GroupHopping::enable ? group_offsets_.byte(schedule.n_ids[i], hop) : 0;
      return (schedule.groups[i] + f_gh) % groups + groups * static_cast<int>(sequence_numbers_.bit(hop, i));
    });
  }

  Allocation allocation_;
  Signal signal_;
  int initial_shift_;
  bool shifts_;
  HoppingPattern group_offsets_;
  ShiftHopping symbol_shifts_;
  std::optional<GoldDmrs> gold_;
  SequenceTable table_;
  bool hops_sequence_ = false;

  Payload sequence_numbers_;  ///< v, by 2 slot + hop
  RowBuffer pilots_;
};

}  // namespace

int precoded_data_symbols(const Signal& signal) {
  return signal.symbols - static_cast<int>(dmrs_positions(signal).size());
}

Allocation precoded_allocation(const Carrier& carrier, const Signal& signal) {
  Allocation placed = pucch_placement(carrier, signal);
  placed.modulation = signal.modulation;
  placed.transform_precoded = true;
  const std::vector<int> positions = dmrs_positions(signal);
  for (int l = 0; l < placed.symbol_count(); ++l) {
    placed.symbols[l].has_pilots = std::ranges::count(positions, l % signal.symbols) > 0;
    placed.symbols[l].has_data = !placed.symbols[l].has_pilots;
  }
  return placed;
}

Dmrs precoded_dmrs(const Allocation& allocation, const Signal& signal, int initial_shift) {
  return PrecodedDmrs(allocation, signal, initial_shift);
}

}  // namespace pucchsim::coded_uci
