#pragma once

#include "sim/engine/run_state.h"

/// Fits a run into the memory, before any of it is taken.
namespace pucchsim {

/// An estimate of the bytes that one thread needs for the links of a run.
double thread_bytes(const RunState& state);

/// How many of `threads` have room for their links beside the results. Throws InputError, with the amount needed, if
/// not even one has.
int threads_that_fit(const RunState& state, int threads);

/// How many of `threads` can be started: under `ulimit -v`, their stacks count.
int threads_that_start(int threads);

}  // namespace pucchsim
