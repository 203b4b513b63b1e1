#pragma once

#include <optional>
#include <vector>

#include "sequences/search/pair_score.h"
#include "sequences/symbol_table.h"

namespace pucchsim::search {

inline constexpr int kMinSearchLength = 6;
inline constexpr int kMaxSearchLength = 36;
inline constexpr int kMaxSearchCount = 1000;

/// The set to look for: `count` sequences within the limits, whose largest score of a pair is to be least.
struct SearchGoal {
  Alphabet alphabet;
  int length = 12;
  int count = 30;
  int orthogonal = 1;             ///< consecutive rows form exactly orthogonal subsets of this size
  int state_bits = kPnStateBits;  ///< pn only
  double fdss = 0;                ///< the shaping under which PAPR and CM count
  std::optional<double> max_papr_db;
  std::optional<double> max_cm_db;
  std::optional<double> max_fluctuation_db;  ///< Fluctuation::max_db - min_db, without shaping
  std::optional<double> max_dip_db;          ///< -Fluctuation::weakest_db, without shaping
  std::vector<SequenceSet> against;
  std::optional<double> max_against;  ///< Method 1 with any row of `against`
  PairScore score = correlation_score();
};

/// Throws InputError, in terms of the flags of `seq search`, for a goal that makes no sense.
void validate(const SearchGoal& goal);

/// A candidate while it is searched for: each symbol as its rank 0 .. order - 1 in the alphabet, or a pn row.
using Digits = std::vector<int>;

Symbols symbols_of(const SearchGoal& goal, Digits digits);
ComplexVector sequence_of(const SearchGoal& goal, const Digits& digits);

/// One representative of the candidates that differ only by a phase and a delay, and so correlate fully.
/// For psk8-time and orthogonal subsets it removes the phase alone, and for pn nothing.
Digits canonical(const SearchGoal& goal, Digits digits);

/// The candidates that a canonical one stands for, and that the score tells apart. They meet the same limits.
std::vector<Digits> delayed_variants(const SearchGoal& goal, const Digits& digits);

/// The canonical form of the candidate whose time signal is the conjugate. Mirroring both rows of a pair keeps their
/// correlation. Not for pn.
Digits mirrored(const SearchGoal& goal, Digits digits);

/// By the same measures as `seq stats`.
bool meets_limits(const SearchGoal& goal, const Digits& digits);

/// The peak-to-mean power ratio above which a sample at any instant rules a candidate out.
double screening_peak(const SearchGoal& goal);

}  // namespace pucchsim::search
