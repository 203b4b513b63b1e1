#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "dsp/statistics.h"

namespace pucchsim {

/// Decibels in single precision, for the samples of a waveform: log2 is the quick logarithm.
inline double quick_db(double power) {
  return 10 * std::numbers::ln2 / std::numbers::ln10 * std::log2(static_cast<float>(power));
}

/// Counts values at the nearest multiple of a step. Negative values count as 0.
struct Histogram {
  double step = 0;
  std::vector<double> counts;

  void add(double value, double count = 1) {
    const auto bin = static_cast<size_t>(std::floor(std::max(value, 0.0) / step + 0.5));
    if (bin >= counts.size()) counts.resize(bin + 1);
    counts[bin] += count;
  }
};

/// The level that a share of the values exceed, with its 95 % interval. What too few trials leave open is empty.
struct ExceededLevel {
  double share = 0;
  std::optional<double> value;
  std::optional<double> low;
  std::optional<double> high;
};

struct CcdfPoint {
  double level = 0;
  Estimate share_above;
};

struct Distribution {
  double largest = 0;
  std::vector<ExceededLevel> levels;
  std::vector<CcdfPoint> ccdf;  ///< without the inner points of a flat stretch
};

/// From the histograms of independent blocks, which hold `trials` independent trials in all and at least one value.
/// Within a trial, values may depend on each other in any way.
Distribution summarise_distribution(std::vector<Histogram> blocks, double trials, const std::vector<double>& shares,
                                    double ccdf_step);

}  // namespace pucchsim
