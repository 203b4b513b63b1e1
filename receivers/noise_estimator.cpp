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

}  // namespace

NoiseEstimator::NoiseEstimator(const ReceiverConfig& config, float fit_floor)
    : fit_(symbol_by_symbol(config)),
      fit_floor_(fit_floor),
      residual_(config.antennas, config.allocation.pilot_symbol_count(),
                config.allocation.subcarriers / sample_spacing(config.allocation)) {
  const std::shared_ptr<const PilotModes> modes = pilot_modes(config, Prior::generic);
  for (const double power : modes->powers)
    kept_share_ -= (1 - share_left(power * config.allocation.pilot_power)) / residual_.subcarriers();
}

RealLanes NoiseEstimator::measure(const Grid& received, int lost) {
  fit_.residual(received, all_lanes(fit_floor_), residual_);
  return power_of(simd::energy(residual_.all()), lost);
}

RealLanes NoiseEstimator::power_of(const RealLanes& residual_energy, int lost) const {
  const double samples = (kept_share_ - 1.0 * lost / residual_.subcarriers()) * residual_.all().size();
  return at_least(residual_energy * static_cast<float>(1 / samples), 1e-12F);
}

}  // namespace pucchsim
