#pragma once

#include "dsp/kernels.h"

namespace pucchsim {

/// A time for each trial, in useful symbol lengths. Double precision, since it is multiplied by subcarrier numbers.
using TimeLanes = Lanes<double>;

using simd::phase_ramp;
using simd::rotation;

/// out[k] = in[k] exp(j 2 pi (first + k) time): the spectrum of a signal advanced by `time`.
inline void advance(ConstElements in, const TimeLanes& time, double first, Elements out) {
  thread_local ElementBuffer phases;
  phases.resize(in.size());
  phase_ramp(time, first, phases);
  simd::multiply(in, phases, out);
}

}  // namespace pucchsim
