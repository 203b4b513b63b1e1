#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "dsp/statistics.h"
#include "sim/scenario/setup.h"

namespace pucchsim {

enum Metric { kBler, kBer, kAckMissed, kNackToAck, kDtxToAck, kSrMissed, kSrFalse, kNmse, kMetricCount };

inline constexpr std::array<std::string_view, kMetricCount> kMetricNames = {
    "bler", "ber", "ack_missed", "nack_to_ack", "dtx_to_ack", "sr_missed", "sr_false", "nmse"};

std::optional<Metric> metric_named(std::string_view name);

/// The metrics that a curve reports. The first counts the errors that stop a point.
std::vector<Metric> metrics_of(const Setup& setup);

/// Whether the metric is measured with nothing sent, where importance sampling plays no part.
bool is_false_alarm(Metric metric, const Signal& signal);

/// Batch b belongs to fold b mod kFolds. Curves that share draws share folds, so a jackknife over them is paired.
inline constexpr int kFolds = 64;

/// The counts of one point.
struct Tally {
  struct Fold {
    double x = 0;
    double n = 0;
  };

  uint64_t trials = 0;
  std::array<RatioSums, kMetricCount> sums{};
  std::vector<Fold> folds;  ///< of one metric, where a comparison asks for them

  Tally& operator+=(const Tally& other);

  /// As plain numbers, for other ranks and for saved progress. read() consumes its share of `numbers`.
  void append_to(std::vector<double>& numbers) const;
  static Tally read(std::span<const double>& numbers);
};

}  // namespace pucchsim
