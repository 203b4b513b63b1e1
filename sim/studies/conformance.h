#pragma once

#include "sim/results/result.h"

namespace pucchsim {

/// The test points of TS 38.104 8.3 for these PUCCH formats, a curve for each. Formats 0 and 1 and the coded ones have
/// defaults of their own, so `formats` must be of one kind. `settings` are as after --set.
Scenario conformance_scenario(const std::vector<int>& formats, const std::vector<std::string>& settings);

/// For the results of such scenarios: each point with the SNR it needs, its margin, and whether it passes.
Json conformance_report(const std::vector<Result>& results);

}  // namespace pucchsim
