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

  size_t row_of(int antenna, int symbol) const { return (antenna * phases.size() + symbol) * subcarriers; }

  /// The subcarriers from `first` on. They are the same in whatever order they are drawn.
  void draw(int antenna, int symbol, size_t first, Elements out) const {
    RandomStream random(draws, Purpose::noise);
    random.seek(row_of(antenna, symbol) + first);
    random.normals(out);
    if (!phases[symbol].empty()) simd::multiply(out, phases[symbol].subspan(first), out);
  }

  /// In stretches that stay in the cache, so that a wide grid's noise never passes through memory.
  void add(float deviation, Grid& signals) const {
    thread_local ElementBuffer buffer(kCachedElements);
    for (int a = 0; a < signals.planes(); ++a) {
      for (int l = 0; l < signals.symbols(); ++l) {
        for (size_t first = 0; first < subcarriers; first += kCachedElements) {
          const Elements noise = Elements(buffer).first(std::min(kCachedElements, subcarriers - first));
          const Elements out = signals.at(a, l).subspan(first, noise.size());
          draw(a, l, first, noise);
          simd::add_weighted(out, deviation, noise, out);
        }
      }
    }
  }

  void fill(Grid& out) const {
    for (int a = 0; a < out.planes(); ++a) {
      for (int l = 0; l < out.symbols(); ++l) draw(a, l, 0, out.at(a, l));
    }
  }
};

}  // namespace pucchsim
