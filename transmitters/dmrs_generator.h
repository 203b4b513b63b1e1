#pragma once

#include "transmitters/dmrs_sets.h"
#include "transmitters/hopping.h"
#include "transmitters/sequence_table.h"
#include "transmitters/shift_hopping.h"

namespace pucchsim {

/// The DMRS of PUSCH and of PUCCH formats 2 to 4 (TS 38.211 6.4.1.1.1 and 6.4.1.3): a row of the set under group and
/// sequence hopping, or a Gold sequence, under the cover of its port.
class DmrsGenerator {
 public:
  /// Formats 3 and 4 have an `initial_shift`, m0. Their DMRS hops its cyclic shift, and its group only with the hop.
  DmrsGenerator(const Allocation& allocation, const Signal& signal, std::optional<int> initial_shift);

  /// The pilots of symbol l of the allocation, lowest first and of power 1. Valid until the next call.
  ConstElements pilots(int l, const Schedule& schedule);

 private:
  ConstElements sequence(int l, const Schedule& schedule);
  /// `hops` count what the group hops with, from the start of the frame.
  IntLanes rows_of(const IntLanes& hops, const Schedule& schedule);

  Allocation allocation_;
  Port port_;
  DmrsScrambling scrambling_;
  bool has_second_identity_;  ///< n_id1, which then is the n_id of signal_
  Signal signal_;
  std::optional<int> initial_shift_;
  int hops_per_slot_;
  HoppingPattern group_offsets_;
  std::optional<ShiftHopping> shifts_;
  std::optional<GoldDmrs> gold_;
  SequenceTable table_;
  Payload sequence_numbers_;                  ///< v, by hop; empty unless it hops
  std::array<std::vector<float>, 2> covers_;  ///< by l'; none for ones
  ElementBuffer shifted_;
};

}  // namespace pucchsim
