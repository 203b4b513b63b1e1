#pragma once

#include "sim/results/result.h"

/// The base-station requirements of TS 38.104 for PUCCH formats 0 and 1.
namespace pucchsim {

/// A case for each test point, with the default receiver. `settings` are as after --set.
Scenario conformance_scenario(const std::vector<std::string>& settings);

/// Each test point with its limit, the SNR needed, the margin, the achieved DTX to ACK and its verdict.
Json conformance_report(const Result& result);

}  // namespace pucchsim
