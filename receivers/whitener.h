#pragma once

#include "dsp/cholesky.h"
#include "dsp/grid.h"

namespace pucchsim {

/// A rectangle of a grid, on all antennas.
struct Region {
  int first_symbol = 0;
  int symbols = 0;
  int first_subcarrier = 0;
  int subcarriers = 0;
};

/// Interference rejection: estimates the covariance between antennas and makes it white. Maximum-ratio combining of
/// the whitened signal and channel is then IRC.
class Whitener {
 public:
  explicit Whitener(int antennas) : antennas_(antennas), covariance_(antennas) {}

  /// From the samples of a region, which are worth the share `worth` of their number in independent ones.
  void estimate(const Grid& samples, const Region& region, double worth = 1);

  void whiten(Grid& grid, const Region& region) const;

 private:
  int antennas_;
  Cholesky covariance_;
};

}  // namespace pucchsim
