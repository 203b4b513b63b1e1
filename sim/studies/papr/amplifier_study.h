#pragma once

#include "sim/studies/papr/amplifier_bench.h"

namespace pucchsim {

/// The range in which the required back-off is looked for, whatever points the scenario lists.
inline constexpr double kLeastBackoffDb = 0.1;
inline constexpr double kMostBackoffDb = 40;

/// The least output back-off that meets a limit: none if the largest does not, and from 0 to the least if that does.
using RequiredBackoff = std::optional<Estimate>;

RequiredBackoff required_backoff(AmplifierBench& bench, Limit limit);

/// The largest mean output power that meets all limits.
struct LargestPower {
  double saturation_dbm = 0;
  std::optional<Estimate> dbm;  ///< none if a limit is never met
  Limit limited_by = Limit::saturation;

  LargestPower capped(std::optional<double> cap_dbm) const;
};

/// Without the cap.
LargestPower largest_power(AmplifierBench& bench);

struct AmplifierStudy {
  uint64_t trials = 0;
  RadioChannel channel;
  double aclr_limit_db = 0;
  double evm_limit_percent = 0;
  Estimate floor_aclr_db;
  std::vector<OperatingPoint> points;
  std::map<Limit, RequiredBackoff> required_db;  ///< for each of kMeasuredLimits
  LargestPower power;

  /// For ACLR and EVM.
  RequiredBackoff for_both_db() const;
};

/// None if it was cancelled, or if nothing was sent.
std::optional<AmplifierStudy> study_amplifier(TrialRunner& runner, double saturation_dbm);

}  // namespace pucchsim
