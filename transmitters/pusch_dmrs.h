#pragma once

#include "dsp/allocation.h"
#include "transmitters/dmrs_sets.h"
#include "transmitters/hopping.h"
#include "transmitters/sequence_table.h"

namespace pucchsim {

/// The symbols of the slot that carry DMRS: TS 38.211 Table 6.4.1.1.3-3, single-symbol, dmrs-TypeA-Position 2.
std::vector<int> dmrs_symbols(const Signal& signal);

Allocation pusch_allocation(const Carrier& carrier, const Signal& signal);

/// The sequence of each DMRS symbol, TS 38.211 6.4.1.1.1: a row of the set under group and sequence hopping, or a Gold
/// sequence.
class DmrsSequences {
 public:
  DmrsSequences(const Carrier& carrier, const Signal& signal);

  /// For the DMRS symbol number `position` of the slot. Valid until the next call.
  ConstRows sequences(int position, const Schedule& schedule);

 private:
  Signal signal_;
  int first_pilot_;  ///< counted from common resource block 0
  std::vector<int> symbols_;
  std::optional<GoldDmrs> gold_;
  HoppingPattern group_offsets_;
  HoppingPattern sequence_numbers_;
  SequenceTable table_;
  bool hops_sequence_ = false;
};

}  // namespace pucchsim
