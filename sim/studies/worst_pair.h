#pragma once

#include "sim/studies/comparison.h"

namespace pucchsim {

/// Runs a state to its end. Returns false if it was interrupted.
using Simulate = std::function<bool(RunState&)>;

/// Finds the pair of groups that does worst in this curve's scenario, and simulates its curve. Nothing if no interferer
/// takes another or a random group, or if `simulate` was interrupted.
///
/// A correlation measure does not know the scenario's shifts and delays, so the pairs are simulated: all of them
/// briefly, with the interference raised until errors are common, and the worst few longer at the true level. That
/// screening has a seed of its own, so the curve is free of selection bias.
std::optional<WorstPair> find_worst_pair(const Curve& curve, Metric metric, const Simulate& simulate);

}  // namespace pucchsim
