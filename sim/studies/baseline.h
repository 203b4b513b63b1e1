#pragma once

#include "sim/studies/regression.h"

/// Baselines as files: where they are, and which scenario each is rerun from.
namespace pucchsim {

/// Each path is a result, a folder of results, a name in results/baselines, or a scenario, whose baseline lies there.
std::vector<BaselineCheck> find_baselines(std::vector<std::string> paths);

/// Fills in check.baseline, and returns what to rerun: the scenario file that the baseline was made from, or else the
/// scenario in it. What cannot be read goes into check.problems; a flag that does not fit throws InputError. With
/// `may_be_new`, a scenario needs no baseline yet.
std::optional<Scenario> read_baseline(BaselineCheck& check, const std::vector<std::string>& settings, bool may_be_new);

/// Makes the rerun the baseline.
void write_baseline(const BaselineCheck& check);

}  // namespace pucchsim
