#pragma once

#include "sim/engine/run_state.h"

namespace pucchsim {

/// Over all points.
uint64_t total_trials(const RunState& state);

/// The share done, the counts, the rate and the time left, when `new_trials` have taken `seconds`.
std::string progress_text(const RunState& state, double new_trials, double seconds);

}  // namespace pucchsim
