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

/// Whitening over the antennas. Maximum-ratio combining of the signal and the channel, both whitened, is IRC.
///
/// With few samples, even white noise spreads the eigenvalues of R, and R^(-1/2) would weigh the antennas by chance. So
/// a direction of power p is taken to have
///     g noise + (1 - g) p,    g = 1 / (1 + (p / edge)^2).
/// That treats alike what noise can explain, and brings down to the noise what stands above it. R must be free of the
/// wanted signal.
class Rejection : public AntennaCovariance {
 public:
  explicit Rejection(int antennas) : AntennaCovariance(antennas), shrunk_(antennas) {}

  /// After estimate(): the power of the noise, without the directions that stand above it.
  RealLanes find_noise();
  /// The edge is that of white noise of this power, or `ignored` if that is more.
  void set_weights(const RealLanes& noise_power, const RealLanes& ignored);
  /// Within the region, and with this gain on top. Both grids have one shape.
  void apply(const Grid& in, const Region& region, const RealLanes& gain, Grid& out) const;

  float samples() const { return samples_; }

 private:
  float edge_over_level() const;
  /// Sets weights_ to (I + j R / edge)^-1, whose Hermitian part has the eigenvalues g.
  void invert(const RealLanes& edge);

  Cholesky shrunk_;
};

}  // namespace pucchsim
