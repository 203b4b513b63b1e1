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

/// Samples of noise and interference, without the wanted signal.
struct Residual {
  const Grid& samples;
  double worth = 1;  ///< the share of their number that they are worth in independent ones
  /// If the samples still hold the signal: its coordinates in an orthonormal basis, for each whole symbol.
  const Grid* signal = nullptr;

  /// sum conj(antenna a) antenna b
  ComplexLanes product(const Region& region, int a, int b) const;
};

/// The sample covariance R between the antennas, in each trial.
class AntennaCovariance {
 public:
  explicit AntennaCovariance(int antennas) : antennas_(antennas), matrix_(antennas), weights_(1, antennas, antennas) {}

  void estimate(const Residual& residual, const Region& region);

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

/// Interference rejection. Maximum-ratio combining of the signal and the channel, both multiplied by its weights, is
/// IRC.
///
/// With few samples, even white noise spreads the eigenvalues of R, and R^(-1/2) would weigh the antennas by chance. So
///     W = (I + j R / edge)^-1,    which gives a direction of power p the gain g = 1 / (1 + (p / edge)^2).
/// That leaves alone what noise can explain. It takes out what stands above it by more than whitening would, since the
/// channel's estimate is mostly interference there. R must be free of the wanted signal.
class Rejection : public AntennaCovariance {
 public:
  explicit Rejection(int antennas) : AntennaCovariance(antennas), shrunk_(antennas), whitening_(weights_) {}

  /// After estimate(): the power of the noise, without the directions that stand above it. What is left of those
  /// raises it; taking them out to the last lowers it by chance, which does no harm if it `is_averaged` with others.
  RealLanes find_noise(bool is_averaged);
  /// Sets W. Its edge is that of white noise of this power, or `ignored` if that is more.
  void set_weights(const RealLanes& noise_power, const RealLanes& ignored);

  /// What W does to one vector over the antennas. The energies are over those of noise and interference.
  struct Shares {
    RealLanes kept{};
    RealLanes rejected{};
    RealLanes directions{};  ///< that are rejected, which is the mean of `rejected` without a signal
  };
  Shares shares_of(ConstElements vector) const;
  /// In these trials, only whitens: a direction is taken to have the power g noise + (1 - g) p.
  void spare(const IntLanes& trials);

  /// To the region's part of symbol l, whose energy it returns. The noise then has power 1. Both grids have one shape.
  RealLanes apply(const Grid& in, const Region& region, int l, Grid& out) const;

  float samples() const { return samples_; }

 private:
  float edge_over_level() const;
  /// Sets W, and returns its trace.
  ComplexLanes invert(const RealLanes& edge);

  RealLanes noise_power_{};
  RealLanes edge_{};
  ComplexLanes trace_;
  RealLanes gain_{};
  Cholesky shrunk_;
  Grid whitening_;
};

}  // namespace pucchsim
