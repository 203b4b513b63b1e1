#pragma once

#include <memory>

#include "receivers/estimation/pilot_modes.h"

namespace pucchsim {

/// The pilots of one window, as an estimator sees them. The channel is a sum of time modes (see time_prior), and
///     matched(i, p) = sum over pilot symbols l of conj(time(l, i) x(l, p)) y(l, p).
struct PilotLayout {
  Allocation allocation;
  ComplexMatrix time;  ///< pilot symbols x modes
};

/// The part in which channel estimators differ: from the matched pilots of each time mode to all its subcarriers.
class Smoother {
 public:
  virtual ~Smoother() = default;

  /// Takes a batch's |x|^2, as [0][pilot symbol][pilot]. Not called for pilots that all have the same power.
  virtual void prepare(const Grid& pilot_powers) = 0;

  /// Says that of the next fit only the energy that it leaves will be read, and gives each antenna's before it.
  virtual void expect_residual_of(std::span<const RealLanes> /*energies*/) {}

  /// From [antenna][mode][pilot], which may be overwritten, to [antenna][mode][subcarrier]. LMMSE also takes
  /// [antenna][mode][pilot].
  virtual void smooth(Grid& matched, const RealLanes& noise_power, Grid& modes) = 0;

  /// After that: the variance of a time mode's error, over the noise power and in the mean over the subcarriers.
  virtual RealLanes error_variance(int mode) const = 0;
  /// How many dimensions of one antenna's noise have gone into the estimate.
  virtual RealLanes fitted_dimensions() const = 0;

  /// With flat pilots on every subcarrier, it is the LMMSE filter for h = prior g with white g.
  virtual ComplexMatrix equivalent_prior() const = 0;
};

/// Divides by the pilot, and interpolates linearly between pilots.
std::unique_ptr<Smoother> ls_smoother(const PilotLayout& layout);

/// Least squares, of which only the delays around the cyclic prefix are kept.
std::unique_ptr<Smoother> dft_smoother(const PilotLayout& layout, bool shaping_in_use);

/// The linear estimate of least mean square error for the channel h = prior g, with white g. If it `learns_powers`, the
/// modes of a wide allocation get the powers that they show in each trial.
std::unique_ptr<Smoother> lmmse_smoother(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes,
                                         bool learns_powers);

}  // namespace pucchsim
