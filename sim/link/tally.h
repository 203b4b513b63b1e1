#pragma once

#include <map>
#include <vector>

#include "dsp/statistics.h"
#include "sim/link/metrics.h"

namespace pucchsim {

/// Batch b belongs to fold b mod kFolds. Curves that share draws share folds, so a jackknife over them is paired.
inline constexpr int kFolds = 64;

/// The counts of one user at one point.
struct UserTally {
  std::map<Metric, RatioSums> sums;
};

/// The counts of one point.
struct Tally {
  struct Fold {
    double x = 0;
    double n = 0;
  };

  uint64_t trials = 0;
  std::vector<UserTally> users;  ///< the wanted one first
  std::vector<Fold> folds;       ///< of one metric of the wanted user, where a comparison asks for them

  /// Zeros if nothing was counted.
  RatioSums sums(Metric metric, int user = 0) const;

  Tally& operator+=(const Tally& other);

  /// As plain numbers, for the other ranks of the same program. read() consumes its share of `numbers`.
  void append_to(std::vector<double>& numbers) const;
  static Tally read(std::span<const double>& numbers);
};

}  // namespace pucchsim
