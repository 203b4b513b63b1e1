#pragma once

#include "sim/link/link.h"

/// When a point stops. It is decided only at checkpoints, on all trials before them, so neither threads nor ranks nor
/// interruptions change it. The checkpoints do not depend on the stopping rule, so a run can be extended.
namespace pucchsim {

enum class StopReason { interrupted, errors, max_trials, trials };

std::string_view name_of(StopReason reason);

/// The time of one trial at one point, in arbitrary units.
double trial_cost(const Setup& setup, const Method& method);

/// The first checkpoint above `trials`. They grow further apart, as far as `cost` lets a step stay short.
uint64_t next_checkpoint(uint64_t trials, double cost);

/// `interrupted` while the point should go on.
StopReason stop_reason(const Setup& setup, double cost, const Tally& tally);

/// The trials at which the point will stop, judging by its errors so far.
double expected_trials(const Setup& setup, const Tally& tally);

}  // namespace pucchsim
