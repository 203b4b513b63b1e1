#pragma once

#include "dsp/grid.h"
#include "dsp/random.h"

namespace pucchsim {

/// The noise of one batch on a grid, with power 1.
///
/// White noise stays white when each element is turned. `phases` turns it with a user's sequence, so that curves of
/// different sets meet the same noise after despreading.
struct WhiteNoise {
  static constexpr size_t kStretch = 36;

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

  /// Calls job(first, part) for stretches of a grid that stay in the nearest cache.
  template <typename Job>
  static void in_stretches(Grid& grid, Job job) {
    for (size_t first = 0; first < grid.all().size(); first += kStretch)
      job(first, grid.all().subspan(first, std::min(kStretch, grid.all().size() - first)));
  }

  void fill(Grid& out) const {
    in_stretches(out, [&](size_t first, Elements part) { draw(first, part); });
  }

  /// A wide grid's noise so never passes through memory, and its signals are fetched while that is drawn.
  void add(float deviation, Grid& signals) const {
    thread_local ElementBuffer noise(kStretch);
    in_stretches(signals, [&](size_t first, Elements part) {
      for (const ComplexLanes& element : part) {
        __builtin_prefetch(&element.re, 1, 2);
        __builtin_prefetch(&element.im, 1, 2);
      }
      draw(first, Elements(noise).first(part.size()));
      simd::add_weighted(part, deviation, noise, part);
    });
  }
};

}  // namespace pucchsim
