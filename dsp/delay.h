#pragma once

#include "dsp/kernels.h"

namespace pucchsim {

/// A time for each trial, in useful symbol lengths. Double precision, since it is multiplied by subcarrier numbers.
using TimeLanes = Lanes<double>;

using simd::phase_ramp;
using simd::rotation;

/// out[k] = in[k] exp(j 2 pi (first + k) time): the spectrum of a signal advanced by `time`.
inline void advance(ConstRows in, const TimeLanes& time, double first, Rows out) {
  constexpr size_t kRun = 48;  // restarting the ramp keeps its rounding errors from growing
  const ComplexLanes step = rotation(time, 1);
  for (size_t k = 0; k < in.size(); k += kRun) {
    simd::ramp(in.subspan(k, std::min(kRun, in.size() - k)), rotation(time, first + k), step, out.subspan(k));
  }
}

}  // namespace pucchsim
