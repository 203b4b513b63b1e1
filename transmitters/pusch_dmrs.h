#pragma once

#include "dsp/allocation.h"
#include "transmitters/schedule.h"
#include "transmitters/sequence_table.h"

namespace pucchsim {

/// The symbols of the slot that carry DMRS: TS 38.211 Table 6.4.1.1.3-3, single-symbol, dmrs-TypeA-Position 2.
std::vector<int> dmrs_symbols(const Signal& signal);

Allocation pusch_allocation(const Carrier& carrier, const Signal& signal);

/// Whether the set is the standard's type 1 at a length that is made from Zadoff-Chu roots.
bool has_zadoff_chu_roots(const Signal& signal);

/// Whether the set is the standard's type 2 at a length that takes a new Gold sequence in every symbol.
bool has_gold_sequence(const Signal& signal);

/// The sequence of each DMRS symbol, TS 38.211 6.4.1.1.1.2: group and sequence hopping, or the Gold sequence of type 2.
class DmrsSequences {
 public:
  DmrsSequences(const Carrier& carrier, const Signal& signal);

  /// For the DMRS symbol number `position` of the slot. Valid until the next call.
  ConstRows sequences(int position, const Schedule& schedule);

 private:
  int positions_;
  Matrix<int> rows_;  ///< by group, and by slot x positions + position
  SequenceTable table_;
};

}  // namespace pucchsim
