#pragma once

#include "sim/studies/papr/amplifier_bench.h"

namespace pucchsim {

/// The range in which the required back-off is looked for, whatever points the scenario lists.
inline constexpr double kLeastBackoffDb = 0.1;
inline constexpr double kMostBackoffDb = 40;

/// The least output back-off that meets a limit: none if the largest does not, and from 0 to the least if that does.
using RequiredBackoff = std::optional<Estimate>;

struct AmplifierStudy {
  uint64_t trials = 0;
  RadioChannel channel;
  double aclr_limit_db = 0;
  double evm_limit_percent = 0;
  Estimate floor_aclr_db;
  std::vector<OperatingPoint> points;
  RequiredBackoff for_aclr_db;
  RequiredBackoff for_evm_db;

  RequiredBackoff for_both_db() const;
};

/// None if it was cancelled, or if nothing was sent.
std::optional<AmplifierStudy> study_amplifier(TrialRunner& runner);

}  // namespace pucchsim
