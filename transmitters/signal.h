#pragma once

#include <memory>
#include <optional>

#include "coding/ldpc/mcs.h"
#include "dsp/modulation.h"
#include "dsp/numerology.h"
#include "sequences/sequence_set.h"

namespace pucchsim {

struct Format;

enum class SchedulingRequest { none, positive, negative, random };
enum class Hopping { none, intra_slot, inter_slot };
/// pucch-GroupHopping: `enable` hops the group u, `disable` the sequence number v.
enum class GroupHopping { neither, enable, disable };
enum class Selection { cyclic_shift, sequence };
enum class Waveform { dft_s_ofdm, cp_ofdm };
enum class DmrsMapping { a, b };
enum class RootRule { standard, four_q };
enum class ShapedSymbols { all, data };
enum class Neighbours { data, empty };
enum class CInitRule { rel15, rel16, proposed };

/// How a user's sequence group is chosen in each trial. `other` and `same` refer to the wanted user's.
enum class GroupRule { from_n_id, random, other, same, fixed };

/// How its identity is chosen: as n_id says, any in each trial, or the one that the wanted user has drawn.
enum class IdentityRule { fixed, random, same };

inline constexpr int kIdentities = 1024;

/// What one user sends. The scenario reference describes each field under `signal`.
struct Signal {
  const Format* format = nullptr;
  int symbols = 1;
  int start_symbol = 13;
  int prb = 0;
  IdentityRule n_id_rule = IdentityRule::fixed;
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
  int subslot_symbols = kSymbolsPerSlot;
  bool bundling = false;
  int cyclic_shift = 0;
  int occ = 0;
  int sr_cyclic_shift = 0;
  int sr_occ = 0;
  Selection selection = Selection::cyclic_shift;
  std::optional<int> data_id;
  int rnti = 1;
  int occ_length = 2;

  // PUSCH, and PUCCH formats 2 to 4
  int prbs = 1;
  Modulation modulation = Modulation::qpsk;
  int dmrs_additional = 1;
  double dmrs_power_db = 0;
  int extension_prbs = 0;

  // PUSCH
  Waveform waveform = Waveform::dft_s_ofdm;
  int comb = 2;
  int comb_offset = 0;
  DmrsMapping dmrs_mapping = DmrsMapping::a;
  int dmrs_type = 1;
  int dmrs_length = 1;
  int dmrs_position = 2;
  int port = 0;
  int cdm_groups = 2;
  CInitRule c_init = CInitRule::rel15;
  std::optional<int> n_id1;
  int n_scid = 0;
  RootRule root_rule = RootRule::standard;
  ShapedSymbols fdss_on = ShapedSymbols::all;

  // Coded PUSCH
  std::optional<int> mcs;
  McsTable mcs_table = McsTable::qam64;
  std::optional<double> code_rate;  ///< in place of mcs
  std::optional<int> tbs;
  int rv = 0;

  bool operator==(const Signal&) const = default;

  PayloadLayout payload() const;
  int sequence_length() const;
  bool has_transport_block() const { return mcs || code_rate; }
  int elements() const { return 12 * prbs * symbols * slots; }
  /// A lone SR that is always negative is never sent.
  bool is_ever_sent() const { return bits > 0 || sr != SchedulingRequest::negative; }
  /// Selection by sequence spends one row of the set on each payload.
  int rows_per_group() const { return selection == Selection::sequence ? 1 << bits : 1; }
  int group_count() const { return sequences->size() / rows_per_group(); }
  /// Whether it has the wanted user's identity in every trial.
  bool shares_n_id_with(const Signal& wanted) const {
    return n_id_rule == IdentityRule::same ||
           (n_id_rule == IdentityRule::fixed && wanted.n_id_rule == IdentityRule::fixed && n_id == wanted.n_id);
  }
  void fix_group(int index) {
    group_rule = GroupRule::fixed;
    group = index % group_count();
  }
};

}  // namespace pucchsim
