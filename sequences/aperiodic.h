#pragma once

#include <vector>

#include "sequences/correlation.h"

namespace pucchsim {

/// The correlation of two symbols that arrive at different times, without cyclic prefix, so that only a part of them
/// overlaps: abs(sum x(n + t) conj y(n)) / (norm x norm y), for the N-point IFFTs x and y and -N < t < N.
struct AperiodicCorrelation {
  static constexpr int kDelayBins = 48;

  CorrelationSummary summary;        ///< one value per pair, its peak over t
  std::vector<double> max_by_delay;  ///< over all pairs; bin i holds abs(t) / N from i / kDelayBins to the next
};

/// N is 32 x length, or 8 x length above length 256. The set must satisfy can_correlate.
AperiodicCorrelation correlate_aperiodic(const SequenceSet& set);

}  // namespace pucchsim
