#pragma once

#include "receivers/receiver.h"
#include "sim/link/grid/white_noise.h"

namespace pucchsim {

/// What arrives at one SNR point: signals + deviation x noise.
class Arrival : public GridReader {
 public:
  Arrival() = default;
  /// `signals` may be null for none. Without a `kept` noise, it is drawn from `white` as it is read.
  Arrival(const Grid* signals, float deviation, const Grid* kept, const WhiteNoise* white)
      : signals_(signals), deviation_(deviation), kept_(kept), white_(white) {}

  /// `out` may be that stretch of the signals.
  void read(int antenna, int symbol, size_t first, Rows out) const override;

  void fill(Grid& out) const;
  void fill_pilot_symbols(const Allocation& allocation, Grid& out) const;

 private:
  void add(ConstRows noise, size_t first_row, Rows out) const;

  const Grid* signals_ = nullptr;
  float deviation_ = 0;
  const Grid* kept_ = nullptr;
  const WhiteNoise* white_ = nullptr;
};

}  // namespace pucchsim
