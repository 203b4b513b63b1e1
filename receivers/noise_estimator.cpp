#include "receivers/noise_estimator.h"

#include "dsp/kernels.h"
#include "receivers/prior.h"

namespace pucchsim {
namespace {

/// The fit takes out the prior's modes down to this power, so the signal leaves about this much in the residual.
constexpr float kFitFloor = 1e-4F;

ReceiverConfig symbol_by_symbol(ReceiverConfig config) {
  config.settings.estimator = EstimatorType::lmmse;
  config.settings.prior = Prior::generic;
  config.settings.time_interpolation = TimeInterpolation::linear;
  return config;
}

/// A mode of power p keeps the amplitude floor / (p + floor) of its noise.
double kept_share_of(const ReceiverConfig& config) {
  const Allocation& allocation = config.allocation;
  double lost = 0;
  for (const double power : input_modes(on_pilots(frequency_prior(config, Prior::generic), allocation)).powers) {
    lost += 1 - std::pow(kFitFloor / (power * allocation.pilot_power + kFitFloor), 2);
  }
  return 1 - lost / allocation.subcarriers;
}

}  // namespace

NoiseEstimator::NoiseEstimator(const ReceiverConfig& config)
    : fit_(symbol_by_symbol(config)),
      residual_(config.antennas, config.allocation.pilot_symbol_count(), config.allocation.subcarriers),
      kept_share_(kept_share_of(config)) {}

RealLanes NoiseEstimator::measure(const Grid& received) {
  fit_.residual(received, all_lanes(kFitFloor), residual_);
  return at_least(simd::energy(residual_.all()) * static_cast<float>(1 / (kept_share_ * residual_.all().size())),
                  1e-12F);
}

}  // namespace pucchsim
