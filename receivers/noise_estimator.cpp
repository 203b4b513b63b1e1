#include "receivers/noise_estimator.h"

#include "dsp/kernels.h"
#include "receivers/prior.h"

namespace pucchsim {
namespace {

ReceiverConfig symbol_by_symbol(ReceiverConfig config) {
  config.settings.estimator = EstimatorType::lmmse;
  config.settings.prior = Prior::generic;
  config.settings.time_interpolation = TimeInterpolation::linear;
  return config;
}

/// A mode of power p keeps the amplitude floor / (p + floor) of its noise.
double kept_share_of(const ReceiverConfig& config, double floor) {
  const Allocation& allocation = config.allocation;
  double lost = 0;
  for (const double power : input_modes(on_pilots(frequency_prior(config, Prior::generic), allocation)).powers) {
    lost += 1 - std::pow(floor / (power * allocation.pilot_power + floor), 2);
  }
  return 1 - lost * NoiseEstimator::sample_spacing(allocation) / allocation.subcarriers;
}

}  // namespace

NoiseEstimator::NoiseEstimator(const ReceiverConfig& config, float fit_floor)
    : fit_(symbol_by_symbol(config)),
      fit_floor_(fit_floor),
      residual_(config.antennas, config.allocation.pilot_symbol_count(),
                config.allocation.subcarriers / sample_spacing(config.allocation)),
      kept_share_(kept_share_of(config, fit_floor)) {}

RealLanes NoiseEstimator::measure(const Grid& received, int lost) {
  fit_.residual(received, all_lanes(fit_floor_), residual_);
  const double samples = (kept_share_ - 1.0 * lost / residual_.subcarriers()) * residual_.all().size();
  return at_least(simd::energy(residual_.all()) * static_cast<float>(1 / samples), 1e-12F);
}

}  // namespace pucchsim
