#pragma once

#include "sim/results/result.h"

/// The performance requirements of TS 38.104 for PUCCH and PUSCH, as scenarios whose cases are the test points.
namespace pucchsim {

/// Points that are run alike, and so share a scenario.
struct ConformancePart {
  std::string name;
  std::vector<int> rows;  ///< of the table of requirements
};

/// The points of these formats and clauses, as the flags list them. Without clauses, those of PUCCH are the ones of
/// Release 15 in FR1; and without formats too, PUSCH is left out. Throws InputError.
std::vector<ConformancePart> conformance_parts(const std::string& formats, const std::string& clauses);

/// `settings` are as after --set.
Scenario conformance_scenario(const ConformancePart& part, const std::vector<std::string>& settings);

/// Each test point with what it needs and whether it passes.
Json conformance_report(const std::vector<Result>& results);

}  // namespace pucchsim
