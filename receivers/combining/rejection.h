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

  int elements() const { return symbols * subcarriers; }
};

/// The sample covariance R between the antennas, in each trial.
class AntennaCovariance {
 public:
  explicit AntennaCovariance(int antennas) : antennas_(antennas), matrix_(antennas), weights_(1, antennas, antennas) {}

  /// From the samples of a region, which are worth the share `worth` of their number in independent ones.
  void estimate(const Grid& samples, const Region& region, double worth = 1);

  /// Multiplies by (R + loading)^(-1/2), which brings every strong direction down to one level.
  void whiten(Grid& grid, const Region& region);

 protected:
  int antennas_;
  float samples_ = 0;
  Cholesky matrix_;
  Grid weights_;
  RealLanes floor_{};  ///< the weakest power that single precision resolves
  RealLanes level_{};  ///< a first guess at the noise power
};

/// Interference rejection. Maximum-ratio combining of the signal and the channel, both multiplied by W, is IRC.
///
/// With few samples, even white noise spreads the eigenvalues of R, and R^(-1/2) would weigh the antennas by chance. So
///     W = (I + j R / knee)^-1,    which gives a direction of power p the gain 1 / (1 + (p / knee)^2).
/// That leaves alone what noise can explain, and takes out what stands above it. R must be free of the wanted signal.
class Rejection : public AntennaCovariance {
 public:
  explicit Rejection(int antennas) : AntennaCovariance(antennas) {}

  /// After estimate(): the power above which a direction is taken for interference.
  RealLanes find_knee();

  /// Sets W. Returns the power of the noise behind it.
  RealLanes set_knee(const RealLanes& knee);

  /// out = gain W in, within the region. Both grids have one shape.
  void apply(const Grid& in, const Region& region, const RealLanes& gain, Grid& out) const;

 private:
  float knee_over_noise() const;
  RealLanes weighted_level(const RealLanes& knee);
};

}  // namespace pucchsim
