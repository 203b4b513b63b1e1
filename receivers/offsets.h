#pragma once

#include "dsp/allocation.h"
#include "dsp/delay.h"
#include "dsp/grid.h"

namespace pucchsim {

/// Each trial's timing and frequency offset, as a receiver has estimated them.
struct Offsets {
  TimeLanes delay{};
  TimeLanes frequency{};  ///< in subcarriers
  bool has_frequency = false;

  void remove(const Allocation& allocation, const Grid& in, Grid& out) const { shift(allocation, in, 1, out); }
  void restore(const Allocation& allocation, const Grid& in, Grid& out) const { shift(allocation, in, -1, out); }

 private:
  void shift(const Allocation& allocation, const Grid& in, double sign, Grid& out) const;
};

}  // namespace pucchsim
