#include "receivers/estimation/offsets.h"

namespace pucchsim {

void Offsets::shift(const Allocation& allocation, const Grid& in, double sign, Grid& out) const {
  thread_local ElementBuffer ramp;
  thread_local ElementBuffer turned;
  ramp.resize(in.subcarriers());
  turned.resize(ramp.size());
  phase_ramp(each_lane([&](int i) { return sign * delay[i]; }), 0, ramp);
  for (int l = 0; l < out.symbols(); ++l) {
    if (out.repeats(l)) continue;
    if (has_frequency) {
      simd::scale(ramp, rotation(frequency, -sign * allocation.carrier.window_start(allocation.symbols[l].time)),
                  turned);
    }
    for (int a = 0; a < in.planes(); ++a) simd::multiply(in.at(a, l), has_frequency ? turned : ramp, out.at(a, l));
  }
}

}  // namespace pucchsim
