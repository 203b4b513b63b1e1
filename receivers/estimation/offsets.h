#pragma once

#include <optional>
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

/// The offsets that a receiver is told with the channel's statistics, in the same units.
struct KnownOffsets {
  std::optional<double> delay;
  std::optional<double> frequency;

  Offsets replace(Offsets found) const {
    if (delay) found.delay = all_lanes(*delay);
    if (frequency) found.frequency = all_lanes(*frequency);
    return found;
  }
};

}  // namespace pucchsim
