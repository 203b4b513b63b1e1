#pragma once

#include "sim/studies/comparison.h"

namespace pucchsim {

/// Runs a state to its end under a title. Returns false if it was interrupted.
using TitledSimulate = std::function<bool(RunState&, const std::string& title)>;

/// Adds to the rankings of a finished run each set's power and pairs of groups, and the verdict. An interruption makes
/// the result partial.
void complete_rankings(std::vector<Ranking>& rankings, const Scenario& scenario, const RunState& state, Result& result,
                       ThreadPool& pool, const std::atomic<bool>& cancel, const TitledSimulate& simulate);

/// The content of a comparison's result.json.
Json comparison_document(const std::vector<Ranking>& rankings, const Result& result);

}  // namespace pucchsim
