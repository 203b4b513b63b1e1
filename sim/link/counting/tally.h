#pragma once

#include <map>
#include <vector>

#include "dsp/statistics.h"
#include "sim/link/counting/metrics.h"

namespace pucchsim {

/// Batch b belongs to fold b mod kFolds. Curves that share draws share folds, so a jackknife over them is paired.
inline constexpr int kFolds = 64;

/// x events out of n.
struct Count {
  double x = 0;
  double n = 0;
};

/// The counts of one user at one point.
struct UserTally {
  std::map<Metric, RatioSums> sums;
  std::map<Metric, double> threshold_effects;  ///< the events at Threshold::high, less those at Threshold::low
  std::vector<Count> misses;                   ///< at each threshold of Threshold::ladder
  std::vector<Count> false_alarms;             ///< likewise

  /// Of a calibration: the sum of the trials' shares of false ACK bits, and of their squares, by metric_bin().
  std::map<int, std::pair<double, double>> alarms;
};

/// The counts of one point.
struct Tally {
  uint64_t trials = 0;
  std::vector<UserTally> users;  ///< the wanted one first
  std::vector<Count> folds;      ///< of one metric of the wanted user, where a comparison asks for them

  /// Zeros if nothing was counted.
  RatioSums sums(Metric metric, int user = 0) const;

  Tally& operator+=(const Tally& other);

  /// As plain numbers, for the other ranks of the same program. read() consumes its share of `numbers`.
  void append_to(std::vector<double>& numbers) const;
  static Tally read(std::span<const double>& numbers);
};

}  // namespace pucchsim
