#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sequences/search/pair_score.h"
#include "sequences/search/workers.h"

namespace pucchsim::search {

/// The scores between units, in steps of 1 / kFull. A unit is what the search takes or leaves as a
/// whole: one sequence, a mirror pair or an orthogonal subset. Two units have the worst value of their members, and the
/// diagonal has the worst within a unit.
struct PairTable {
  static constexpr int kFull = 65000;

  std::vector<std::vector<uint16_t>> lower;  ///< lower[a][b] for b <= a

  int size() const { return static_cast<int>(lower.size()); }
  int at(int a, int b) const { return lower[std::max(a, b)][std::min(a, b)]; }
};

/// Of the units made of `unit_size` consecutive sequences. If stopped, of the first few, but at least `least_units`.
PairTable make_pair_table(const PairScore& score, std::span<const ComplexVector> sequences, int unit_size,
                          int least_units, int threads, const StopTest& stop);

/// The indices of the sequences, those first that score least with a sample of the others. A good set is made
/// mostly of such sequences, so a table of the first few thousand loses little.
std::vector<int> least_crowded_first(const PairScore& score, std::span<const ComplexVector> sequences, int threads,
                                     const StopTest& stop);

}  // namespace pucchsim::search
