#pragma once

#include "transmitters/dmrs_ports.h"
#include "transmitters/schedule.h"

/// What the standard's sets mean as a DMRS, for PUSCH and for PUCCH formats 2 to 4.
namespace pucchsim {

/// Whether the set is the standard's type 1 at a length that is made from Zadoff-Chu roots.
bool has_zadoff_chu_roots(const Signal& signal);

/// Whether the set stands for a new Gold sequence in every symbol: nr-gold, or type 2 from length 30.
bool has_gold_sequence(const Signal& signal);

/// The scrambling identities of nr-gold and type 2 have 16 bits, and the hopping identities of the others 10.
int dmrs_identities(const Signal& signal);

/// Throws Conflict for group hopping with nr-gold, which has no groups.
void check_group_hopping(const Signal& signal);

/// The part of Format::notes that concerns the type 2 DMRS.
std::vector<std::string> type2_notes(const Signal& signal);

/// Type 2 takes no cyclic shift (TS 38.211 5.2.3), and so neither does any other set of symbols in the time domain.
bool takes_cyclic_shifts(const SequenceSet& set);

/// The set's rows under the signal's root rule, followed by those with v = 1 where sequence hopping applies.
std::vector<ComplexVector> hopping_rows(const Signal& signal);

/// For a signal that has_gold_sequence(). The group g stands for the scrambling identity n_id - n_id mod 30 + g.
class GoldDmrs {
 public:
  GoldDmrs(const Signal& signal, DmrsScrambling scrambling);

  /// `symbols` count from the start of the frame. The QPSK sequence of CP-OFDM starts at its element `first`, and type
  /// 2 at its own start. Valid until the next call.
  ConstElements sequences(const IntLanes& symbols, const Schedule& schedule, int first);

 private:
  Modulation modulation_;  ///< QPSK as it is, or pi/2-BPSK under a DFT
  DmrsScrambling scrambling_;
  ElementBuffer generated_;
  Payload bits_;
};

}  // namespace pucchsim
