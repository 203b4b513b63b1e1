#pragma once

#include <functional>

#include "sim/engine/run_state.h"
#include "sim/scenario/scenario.h"

namespace pucchsim {

using OpenScenario = std::function<Scenario(const ScenarioOptions&)>;

/// The scenario as sets are judged in it. Every user takes all groups: one of the wanted cell follows the wanted user,
/// and the others avoid it. A cell draws its identity, unless one is stated. Thresholds are set in the scenario.
///
/// `against`, if not empty, is the set that all other cells keep, as a scenario would name it.
Scenario comparison_scenario(const OpenScenario& open, ScenarioOptions options, const std::string& against = "");

/// The metric of that name, which the curve must have a target for. Without a name, the usual one for its signal.
Metric judging_metric(const Curve& curve, const std::string& name);

/// That of the first curve, which all must have.
Metric ranking_metric(const Scenario& scenario, const std::string& name);

/// The curves before any trial, `sets` consecutive ones on the same draws.
RunState paired_run(const Scenario& scenario, Metric metric, size_t sets);

}  // namespace pucchsim
