#pragma once

#include "sim/results/result.h"

/// Saved progress: the scenario, and every count by user and name.
namespace pucchsim {

Json progress_json(const Scenario& scenario, const RunState& state);

/// Puts the counts of any format version into `state`. Throws InputError, naming the key, if they belong to a scenario
/// that differs in more than its name and its stopping rule; and any other exception if the document is damaged.
void restore_progress(const Json& progress, const std::filesystem::path& file, const Scenario& scenario,
                      RunState& state);

}  // namespace pucchsim
