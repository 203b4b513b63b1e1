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
  std::span<const ConstRows> phases;  ///< by symbol; each may be empty

  void fill(Grid& out) const {
    RandomStream random(draws, Purpose::noise);
    for (int a = 0; a < out.layers(); ++a) {
      for (int l = 0; l < out.symbols(); ++l) draw_next(random, l, 0, out.at(a, l));
    }
  }

  /// out = signals + deviation x noise, without keeping the noise. `signals` may be `out`.
  void add(const Grid& signals, float deviation, Grid& out) const {
    constexpr size_t kStretch = 72;
    thread_local RowBuffer buffer(kStretch);
    RandomStream random(draws, Purpose::noise);
    for (int a = 0; a < out.layers(); ++a) {
      for (int l = 0; l < out.symbols(); ++l) {
        for (size_t first = 0; first < out.subcarriers(); first += kStretch) {
          const Rows noise = Rows(buffer).first(std::min(kStretch, out.subcarriers() - first));
          draw_next(random, l, first, noise);
          simd::add_weighted(signals.at(a, l).subspan(first, noise.size()), deviation, noise,
                             out.at(a, l).subspan(first));
        }
      }
    }
  }

 private:
  void draw_next(RandomStream& random, int symbol, size_t subcarrier, Rows out) const {
    random.normals(out);
    if (!phases[symbol].empty()) simd::multiply(out, phases[symbol].subspan(subcarrier), out);
  }
};

}  // namespace pucchsim
