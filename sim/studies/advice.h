#pragma once

#include "sim/scenario/scenario.h"

namespace pucchsim {

/// Adds to the scenario's warnings what is known to be doubtful before it runs, each with the key that mends it.
///
/// The simulator knows the truth that its receiver does not. Where a key might help, a few trials with and without it
/// show whether it would, so a sound scenario gets no word.
void add_advice(Scenario& scenario);

}  // namespace pucchsim
