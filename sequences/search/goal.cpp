#include "sequences/search/goal.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "sequences/correlation.h"
#include "sequences/envelope.h"
#include "sequences/spectrum.h"
#include "text/input_error.h"

namespace pucchsim::search {
namespace {

void require_range(const char* flag, std::optional<double> value, double low, double high) {
  if (value && (*value < low || *value > high)) {
    throw InputError(fmt::format("{} is {}; it must be from {} to {}", flag, *value, low, high));
  }
}

bool within(double value, std::optional<double> limit) {
  return !limit || value <= *limit + 1e-9;
}

/// A phase and a linear phase can always bring the first two digits to zero.
Digits canonical_psk(Digits digits, int order) {
  const int phase = digits[0];
  const int slope = digits[1] - digits[0];
  for (int k = 0; k < digits.size(); ++k) digits[k] = ((digits[k] - phase - slope * k) % order + order) % order;
  return digits;
}

/// Bit n of a word is symbol n.
uint64_t word_of(const Digits& bits) {
  uint64_t word = 0;
  for (size_t n = 0; n < bits.size(); ++n) word |= static_cast<uint64_t>(bits[n]) << n;
  return word;
}

Digits bits_of(uint64_t word, int length) {
  Digits bits(length);
  for (int n = 0; n < length; ++n) bits[n] = static_cast<int>(word >> n & 1);
  return bits;
}

/// A shift by one sample keeps the rotation's pattern only if some bits are inverted. NR's alternating rotation needs
/// every odd one; the accumulating one needs the wrapped bit where j^length is -1.
uint64_t shifted_word(uint64_t word, int length, Alphabet::Kind kind) {
  const uint64_t top = 1ULL << (length - 1);
  const uint64_t inverted = kind == Alphabet::pi2bpsk ? 0xAAAAAAAAAAAAAAAA & (2 * top - 1) : length % 4 == 0 ? 0 : top;
  return (word >> 1 | (word & 1) * top) ^ inverted;
}

/// The least of the bit patterns that a sign and a cyclic shift in time give.
Digits canonical_bits(const Digits& bits, Alphabet::Kind kind) {
  const int length = static_cast<int>(bits.size());
  const uint64_t all = (1ULL << length) - 1;
  uint64_t word = word_of(bits);
  uint64_t least = all;
  for (int shift = 0; shift < length; ++shift) {
    least = std::min({least, word, word ^ all});
    word = shifted_word(word, length, kind);
  }
  return bits_of(least, length);
}

bool envelope_within_limits(const SearchGoal& goal, const ComplexVector& sequence) {
  if (!goal.max_papr_db && !goal.max_cm_db) return true;
  // The short transform gives the exact CM, and spares most candidates the long one.
  const Envelope coarse = measure_envelope(sequence, goal.fdss, 8 * goal.length);
  if (from_db(coarse.papr_db) > screening_peak(goal) || !within(coarse.cm_db, goal.max_cm_db)) return false;
  return !goal.max_papr_db || within(measure_envelope(sequence, goal.fdss).papr_db, goal.max_papr_db);
}

}  // namespace

void validate(const SearchGoal& goal) {
  if (goal.alphabet.kind == Alphabet::complex) {
    throw InputError("--alphabet complex cannot be searched; use a fine PSK alphabet such as psk64");
  }
  require_range("--length", goal.length, kMinSearchLength, kMaxSearchLength);
  require_range("--count", goal.count, 2, kMaxSearchCount);
  require_range("--orthogonal", goal.orthogonal, 1, goal.length);
  require_range("--state-bits", goal.state_bits, 1, kPnStateBits);
  require_range("--max-papr", goal.max_papr_db, 0, 100);
  require_range("--max-fluctuation", goal.max_fluctuation_db, 0, -kPowerFloorDb - 1);
  require_range("--max-dip", goal.max_dip_db, 0, -kPowerFloorDb - 1);
  require_range("--max-against", goal.max_against, 0, 1);
  if (is_pi2bpsk(goal.alphabet) && goal.length % 2 != 0) {
    throw InputError(fmt::format("--length is {}; pi/2-BPSK needs an even length", goal.length));
  }
  if (goal.orthogonal > 1 && !is_pi2bpsk(goal.alphabet)) {
    throw InputError("--orthogonal is for pi2bpsk and pi2bpsk-1d; the cyclic shifts of a flat sequence are orthogonal");
  }
  if (goal.count % goal.orthogonal != 0) {
    throw InputError(fmt::format("--count {} is not a multiple of --orthogonal {}", goal.count, goal.orthogonal));
  }
  if (goal.state_bits != kPnStateBits && goal.alphabet.kind != Alphabet::pn) {
    throw InputError("--state-bits is for --alphabet pn only");
  }
  if (goal.against.empty() == goal.max_against.has_value()) {
    throw InputError(
        "--against and --max-against go together: the existing sets, and the correlation allowed with them");
  }
}

Symbols symbols_of(const SearchGoal& goal, Digits digits) {
  if (has_odd_symbols(goal.alphabet)) {
    for (int& digit : digits) digit = 2 * digit + 1 - goal.alphabet.order;
  }
  return digits;
}

ComplexVector sequence_of(const SearchGoal& goal, const Digits& digits) {
  return modulate(goal.alphabet, symbols_of(goal, digits), goal.length);
}

Digits canonical(const SearchGoal& goal, Digits digits) {
  if (goal.alphabet.kind == Alphabet::pn) return digits;
  if (is_psk_in_frequency(goal.alphabet)) return canonical_psk(std::move(digits), goal.alphabet.order);
  // Orthogonality depends on the delay, so there each shift is a candidate of its own.
  if (is_pi2bpsk(goal.alphabet) && goal.orthogonal == 1) return canonical_bits(digits, goal.alphabet.kind);
  const int phase = digits[0];
  for (int& digit : digits) digit = (digit - phase + goal.alphabet.order) % goal.alphabet.order;
  return digits;
}

std::vector<Digits> delayed_variants(const SearchGoal& goal, const Digits& digits) {
  const bool ramps = is_psk_in_frequency(goal.alphabet);
  // canonical() has removed this many delays.
  const int delays = ramps ? goal.alphabet.order : is_pi2bpsk(goal.alphabet) && goal.orthogonal == 1 ? goal.length : 1;
  std::vector<Digits> variants = {digits};
  while (variants.size() < delays / std::gcd(delays, goal.score.free_shifts)) {
    Digits next = variants.back();
    for (int k = 0; ramps && k < goal.length; ++k) next[k] = (next[k] + k) % delays;
    variants.push_back(ramps ? next
                             : bits_of(shifted_word(word_of(next), goal.length, goal.alphabet.kind), goal.length));
  }
  return variants;
}

Digits mirrored(const SearchGoal& goal, Digits digits) {
  if (is_pi2bpsk(goal.alphabet)) {
    for (int n = 1; n < goal.length; n += 2) digits[n] ^= 1;
  } else {
    for (int& digit : digits) digit = goal.alphabet.order - 1 - digit;
    if (is_psk_in_frequency(goal.alphabet)) std::ranges::reverse(digits);
  }
  return canonical(goal, std::move(digits));
}

bool meets_limits(const SearchGoal& goal, const Digits& digits) {
  const ComplexVector sequence = sequence_of(goal, digits);
  if (goal.max_fluctuation_db || goal.max_dip_db) {
    const Fluctuation fluctuation = measure_fluctuation(sequence);
    if (!within(fluctuation.max_db - fluctuation.min_db, goal.max_fluctuation_db)) return false;
    if (!within(-fluctuation.weakest_db, goal.max_dip_db)) return false;
  }
  return envelope_within_limits(goal, sequence) && std::ranges::all_of(goal.against, [&](const SequenceSet& other) {
           return within(correlate({"a candidate", "", "", {sequence}}, other).max, goal.max_against);
         });
}

double screening_peak(const SearchGoal& goal) {
  // The 2048 points of the PAPR miss the true peak by at most (pi length / 2048)^2, which is 0.3 % at length 36.
  constexpr double kSlack = 1.004;
  return goal.max_papr_db ? kSlack * from_db(*goal.max_papr_db) : std::numeric_limits<double>::infinity();
}

}  // namespace pucchsim::search
