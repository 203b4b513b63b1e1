#pragma once

#include "dsp/grid.h"
#include "dsp/random.h"

namespace pucchsim {

/// The noise of one batch on a grid, with power 1.
///
/// White noise stays white when each element is turned. `phases` turns it with a user's sequence, so that curves of
/// different sets meet the same noise after despreading.
struct WhiteNoise {
  Draws draws;
  std::span<const ConstElements> phases;  ///< for every symbol; each may be empty
  size_t subcarriers = 0;

  /// The elements of the grid from `first` on. They are the same in whatever order they are drawn.
  void draw(size_t first, Elements out) const {
    RandomStream random(draws, Purpose::noise);
    random.seek(first);
    random.normals(out);
    for (size_t symbol = first / subcarriers % phases.size(), k = first % subcarriers; !out.empty(); k = 0) {
      const Elements part = out.first(std::min(subcarriers - k, out.size()));
      if (!phases[symbol].empty()) simd::multiply(part, phases[symbol].subspan(k), part);
      out = out.subspan(part.size());
      if (++symbol == phases.size()) symbol = 0;
    }
  }

  /// In stretches, so that the phases find their noise in the nearest cache.
  void fill(Grid& out) const {
    constexpr size_t kStretch = 36;
    for (size_t first = 0; first < out.all().size(); first += kStretch)
      draw(first, out.all().subspan(first, std::min(kStretch, out.all().size() - first)));
  }

  /// One PRB at a time. A wide grid's noise so never passes through memory, and its signals come while that is drawn.
  void add(float deviation, Grid& signals) const {
    std::array<ComplexLanes, kSubcarriersPerPrb> noise;
    for (size_t first = 0; first < signals.all().size(); first += noise.size()) {
      const Elements part = signals.all().subspan(first, noise.size());
      for (const ComplexLanes& element : part) {
        __builtin_prefetch(&element.re);
        __builtin_prefetch(&element.im);
      }
      draw(first, noise);
      simd::add_weighted(part, deviation, noise, part);
    }
  }
};

}  // namespace pucchsim
