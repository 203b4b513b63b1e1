#include "transmitters/dmrs_sets.h"

#include "coding/scrambling.h"
#include "dsp/fft.h"
#include "sequences/generators.h"
#include "text/conflict.h"

namespace pucchsim {
namespace {

bool is_builtin(const Signal& signal, const std::string& family) {
  return signal.sequences->name == family + "-" + std::to_string(signal.sequence_length());
}

}  // namespace

bool has_zadoff_chu_roots(const Signal& signal) {
  return signal.sequence_length() >= 30 && (is_builtin(signal, "nr-type1") || is_builtin(signal, "lte"));
}

bool has_gold_sequence(const Signal& signal) {
  return is_builtin(signal, "nr-gold") || (signal.sequence_length() >= 30 && is_builtin(signal, "nr-type2"));
}

int dmrs_identities(const Signal& signal) {
  return is_builtin(signal, "nr-gold") || is_builtin(signal, "nr-type2") ? kDmrsIdentities : kIdentities;
}

void check_group_hopping(const Signal& signal) {
  require(signal.group_hopping != GroupHopping::enable || !is_builtin(signal, "nr-gold"), "signal.group_hopping",
          "{} takes a new Gold sequence in every symbol and has no groups to hop. Allowed: neither",
          signal.sequences->name);
}

std::vector<std::string> type2_notes(const Signal& signal) {
  std::vector<std::string> notes;
  if (!is_builtin(signal, "nr-type2")) return notes;
  if (signal.modulation != Modulation::pi2bpsk) {
    notes.emplace_back("NR has no type 2 DMRS with QPSK or QAM, only with signal.modulation: pi2bpsk");
  }
  if (signal.group_hopping != GroupHopping::neither && has_gold_sequence(signal)) {
    notes.emplace_back(
        "signal.group_hopping does nothing to the type 2 DMRS from length 30 on, which is a Gold sequence");
  }
  return notes;
}

bool takes_cyclic_shifts(const SequenceSet& set) {
  return !set.alphabet.starts_with("pi2bpsk") && set.alphabet != "psk8-time";
}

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

GoldDmrs::GoldDmrs(const Signal& signal, DmrsScrambling scrambling)
    : modulation_(is_builtin(signal, "nr-gold") ? Modulation::qpsk : Modulation::pi2bpsk),
      scrambling_(scrambling),
      generated_(signal.sequence_length()),
      bits_(generated_.size() * bits_per_symbol(modulation_)) {}

// TS 38.211 6.4.1.1.1.1 and 6.4.1.3.2.1 for CP-OFDM, and 6.4.1.1.1.2 and 6.4.1.3.3.1 for type 2.
ConstElements GoldDmrs::sequences(const IntLanes& symbols, const Schedule& schedule, int first) {
  const WordLanes c_init = each_lane([&](int i) {
    return scrambling_.c_init(symbols[i], schedule.n_ids[i] - schedule.n_ids[i] % 30 + schedule.groups[i]);
  });
  const bool precoded = modulation_ == Modulation::pi2bpsk;
  gold_bits(c_init, precoded ? 0 : 2 * first, bits_);
  modulate(modulation_, bits_, generated_);
  if (precoded) {
    fft(generated_, generated_, FftDirection::forward);
    simd::scale(generated_, broadcast(1 / std::sqrt(generated_.size())), generated_);
  }
  return generated_;
}

}  // namespace pucchsim
