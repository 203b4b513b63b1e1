#pragma once

#include <memory>

#include "sequences/sequence_set.h"

namespace pucchsim {

enum class SignalType { pucch0, pucch1, pusch };
enum class SchedulingRequest { none, positive, negative, random };
enum class Hopping { none, intra_slot, inter_slot };
/// pucch-GroupHopping: `enable` hops the group u, `disable` the sequence number v.
enum class GroupHopping { neither, enable, disable };
enum class Selection { cyclic_shift, sequence };
enum class Modulation { pi2bpsk, qpsk, qam16 };
enum class Waveform { dft_s_ofdm, cp_ofdm };
enum class DmrsMapping { a, b };
enum class RootRule { standard, four_q };
enum class ShapedSymbols { all, data };
enum class Neighbours { data, empty };

/// How a user's sequence group is chosen in each trial. `other` and `same` refer to the wanted user's.
enum class GroupRule { from_n_id, random, other, same, fixed };

/// What one user sends. The scenario reference describes each field under `signal`.
struct Signal {
  SignalType type = SignalType::pucch0;
  int symbols = 1;
  int start_symbol = 13;
  int prb = 0;
  int n_id = 0;
  GroupHopping group_hopping = GroupHopping::neither;
  std::shared_ptr<const SequenceSet> sequences;
  GroupRule group_rule = GroupRule::from_n_id;
  int group = 0;
  double fdss = 0;
  Neighbours neighbours = Neighbours::data;

  // PUCCH
  int bits = 1;
  SchedulingRequest sr = SchedulingRequest::none;
  Hopping hopping = Hopping::none;
  int second_prb = 0;
  int slots = 1;
  int cyclic_shift = 0;
  int occ = 0;
  Selection selection = Selection::cyclic_shift;

  // PUSCH
  int prbs = 1;
  Modulation modulation = Modulation::qpsk;
  Waveform waveform = Waveform::dft_s_ofdm;
  int comb = 2;
  int comb_offset = 0;
  DmrsMapping dmrs_mapping = DmrsMapping::a;
  int dmrs_additional = 1;
  RootRule root_rule = RootRule::standard;
  ShapedSymbols fdss_on = ShapedSymbols::all;

  bool operator==(const Signal&) const = default;

  bool is_pucch() const { return type != SignalType::pusch; }
  int elements() const { return 12 * prbs * symbols * slots; }
  int sequence_length() const { return is_pucch() ? 12 : 12 * prbs / comb; }
  /// Selection by sequence spends one row of the set on each payload.
  int rows_per_group() const { return selection == Selection::sequence ? 1 << bits : 1; }
  int group_count() const { return sequences->size() / rows_per_group(); }
};

}  // namespace pucchsim
