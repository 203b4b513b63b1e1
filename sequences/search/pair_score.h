#pragma once

#include <functional>
#include <span>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim::search {

/// The scores of one more sequence with each of the first `count` of some others. Any thread may call it.
using PairValues = std::function<std::vector<float>(const ComplexVector& probe, int count)>;

/// How bad two sequences are together, from 0 to 1, and what leaves that as it is. A phase always does.
struct PairScore {
  static constexpr int kAnyDelay = 0;

  /// With `rough`, the values only need to rank sequences.
  std::function<PairValues(std::span<const ComplexVector> others, bool rough)> against;
  int free_shifts = kAnyDelay;  ///< delaying one of them by multiples of a symbol over this number
  bool free_mirror = true;      ///< conjugating the time signals of both
};

/// The peak correlation over all delays: Method 1.
PairScore correlation_score();

}  // namespace pucchsim::search
