#pragma once

#include "sim/scenario/scenario.h"

namespace pucchsim {

/// A scenario file, or a result, which holds one.
Scenario open_scenario(const std::filesystem::path& file, const ScenarioOptions& options);

}  // namespace pucchsim
