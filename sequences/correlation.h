#pragma once

#include <optional>
#include <vector>

#include "sequences/sequence_set.h"

namespace pucchsim {

/// The RAN1 measures of abs(sum X(k) conj Y(k) exp(j 2 pi k t / N)) / (norm X norm Y), on L shared subcarriers.
enum class CorrelationMethod {
  method1,  ///< N = 32 L: one value per pair, its peak over t
  method5,  ///< N = L: one value per pair and cyclic shift t
};

inline constexpr int kMethod1Oversampling = 32;

/// The largest value of the rows `a` and `b`.
struct PairPeak {
  int a = 0;
  int b = 0;
  double value = 0;
  int offset_prbs = 0;  ///< between two sets: how far above the start of `b` the row `a` starts
};

struct CorrelationSummary {
  double max = 0;
  double mean = 0;
  double deviation = 0;  ///< with n: the values are all that there are, not a sample
  double p95 = 0;
  std::vector<double> percentiles;  ///< 0, 1 .. 100 %, interpolated linearly between the sorted values
  std::vector<PairPeak> pairs;      ///< worst first; empty if there is no pair, and then the figures mean nothing
};

CorrelationSummary summarise_correlation(std::vector<double> values, std::vector<PairPeak> pairs);

/// How two sets meet on a carrier. Both start on a PRB boundary, and every offset in whole PRBs is tried.
struct Overlap {
  int comb_a = 1;  ///< 1, or 2 for a set on the even subcarriers
  int comb_b = 1;
  bool partial = false;  ///< also where the narrower set reaches beyond the wider, with 6 or more elements shared
  std::optional<int> offset_prbs;  ///< this offset only
};

/// Whether `partial` adds any offset for sets of these lengths.
bool has_partial_overlaps(int length_a, int length_b, const Overlap& overlap);

/// Over the pairs a < b of a set. Throws InputError unless can_correlate(set).
CorrelationSummary correlate(const SequenceSet& set, CorrelationMethod method = CorrelationMethod::method1);

/// Whether the set has few enough pairs and elements for the values to fit in memory.
bool can_correlate(const SequenceSet& set);

/// Over every row of `a` with every row of `b`, at each offset, on the subcarriers that they share and normalised by
/// their energy there. Throws InputError if they share none, or if there are too many values.
CorrelationSummary correlate(const SequenceSet& a, const SequenceSet& b,
                             CorrelationMethod method = CorrelationMethod::method1, const Overlap& overlap = {});

}  // namespace pucchsim
