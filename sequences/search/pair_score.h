#pragma once

#include <functional>
#include <span>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim::search {

/// The scores of one more sequence with each of the first `count` of some others. Any thread may call it.
using PairValues = std::function<std::vector<float>(const ComplexVector& probe, int count)>;

/// How bad two sequences are together, from 0 to 1, and which changes to them keep that score. A phase always keeps it.
struct PairScore {
  static constexpr int kAnyDelay = 0;

  /// With `rough`, the values only need to rank sequences.
  std::function<PairValues(std::span<const ComplexVector> others, bool rough)> against;
  int free_shifts = kAnyDelay;  ///< the score stays if one sequence is delayed by a multiple of 1 / free_shifts symbol
  bool free_mirror = true;      ///< the score stays if the time signals of both are conjugated
};

/// The peak correlation over all delays: Method 1.
PairScore correlation_score();

}  // namespace pucchsim::search
