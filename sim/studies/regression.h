#pragma once

#include "sim/results/result.h"

/// The statistical test of a rerun against its baseline. docs/regression.md has the reasoning.
namespace pucchsim {

/// An unchanged simulator fails a whole call with at most this probability: half of the one in 1000 that is promised,
/// which leaves room for the normal approximations.
inline constexpr double kFalseFailureRate = 5e-4;

/// One metric along one curve.
struct MetricCheck {
  std::string label;
  Metric metric = kBler;
  double worst_z = 0;  ///< of a single point, in standard deviations; positive where the rerun is higher
  double worst_snr_db = 0;
  double pooled_z = 0;
  std::optional<double> shift_db;         ///< positive where the rerun needs more SNR
  std::optional<double> shift_error_db;   ///< a bound on its standard deviation
  std::optional<double> odds_error;       ///< the least standard deviation of the logarithm of the odds at a point
  std::optional<double> detectable_rise;  ///< the share by which the odds must rise to be found 19 times in 20
  std::optional<double> detectable_db;    ///< the same for a shift
  size_t points = 0;
  bool failed = false;

  bool is_worse() const { return (std::abs(pooled_z) > std::abs(worst_z) ? pooled_z : worst_z) > 0; }
};

/// The scenario file that a baseline is made from, and the flags that it was given.
struct BaselineSource {
  std::filesystem::path file;
  std::vector<std::string> settings;
};

struct BaselineCheck {
  std::string name;
  std::filesystem::path file;
  std::vector<std::string> problems;  ///< what could not be compared; each is a failure
  std::vector<MetricCheck> metrics;
  std::vector<std::string> thin_curves;
  std::optional<double> detectable_db;  ///< the shift of all its curves that is found 19 times in 20
  std::string release;                  ///< that wrote the baseline, if its file says so
  Result baseline;
  Result rerun;
  std::optional<BaselineSource> source;
  std::vector<std::string> notes;  ///< that are no failure
  bool is_new = false;
  bool replaces_other = false;  ///< the file was not made from `source`

  bool failed() const { return !problems.empty() || std::ranges::any_of(metrics, &MetricCheck::failed); }
  std::string status() const { return failed() ? "failed" : !thin_curves.empty() ? "thin" : is_new ? "new" : "passed"; }

  /// The metric with the strongest evidence of a change, among those with a shift if there are any.
  const MetricCheck* most_moved() const;
};

/// Fills check.metrics and check.problems from check.baseline and check.rerun.
void compare_with_baseline(BaselineCheck& check);

/// Sets each verdict, with the limits corrected for the number of comparisons in all of the checks.
void judge(std::vector<BaselineCheck>& checks);

}  // namespace pucchsim
