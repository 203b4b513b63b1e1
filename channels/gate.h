#pragma once

#include "dsp/lanes.h"

namespace pucchsim {

/// The part of a window, from 0 to 1, that a delayed symbol covers.
struct Gate {
  Gate(const RealLanes& start, const RealLanes& end) {
    const RealLanes from = each_lane([&](int i) { return std::clamp(start[i], 0.F, 1.F); });
    const RealLanes to = each_lane([&](int i) { return std::clamp(end[i], 0.F, 1.F); });
    length = to - from;
    middle = from + length * 0.5F;
    const RealLanes present = each_lane([&](int i) { return length[i] > 0 ? 1.F : 0.F; });
    starts_within = each_lane([&](int i) { return from[i] > 0 ? present[i] : 0.F; });
    ends_within = each_lane([&](int i) { return to[i] < 1 ? present[i] : 0.F; });
    covers_opening = present - starts_within;
    covers_close = present - ends_within;
  }

  bool is_like(const Gate& other) const {
    const RealLanes distance = norm({middle - other.middle, length - other.length}) +
                               norm({starts_within - other.starts_within, ends_within - other.ends_within});
    return !any_above(distance, 0);
  }

  /// The integral of exp(j 2 pi f u) over it, given exp(j 2 pi f middle) and exp(j pi f length).
  ComplexLanes integral(double f, const ComplexLanes& centre, const ComplexLanes& half) const {
    return centre * (std::abs(f) < 1e-9 ? length : half.im * static_cast<float>(1 / (kPi * f)));
  }

  RealLanes middle;
  RealLanes length;
  // 1 or 0 in each trial.
  RealLanes starts_within;
  RealLanes ends_within;
  RealLanes covers_opening;
  RealLanes covers_close;
};

}  // namespace pucchsim
