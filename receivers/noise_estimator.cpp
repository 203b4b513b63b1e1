#include "receivers/noise_estimator.h"

#include "dsp/kernels.h"
#include "receivers/prior.h"

namespace pucchsim {
namespace {

/// The fit takes out the prior's modes down to this power, so the signal leaves about this much in the residual.
constexpr float kFitFloor = 1e-4F;

Briefing symbol_by_symbol(Briefing briefing) {
  briefing.receiver.estimator = EstimatorType::lmmse;
  briefing.receiver.prior = Prior::generic;
  briefing.receiver.time_interpolation = TimeInterpolation::linear;
  return briefing;
}

/// A mode of power p keeps the amplitude floor / (p + floor) of its noise.
double kept_share_of(const Briefing& briefing) {
  const Allocation& allocation = briefing.allocation;
  double lost = 0;
  for (const double power : input_modes(on_pilots(frequency_prior(briefing, Prior::generic), allocation)).powers) {
    lost += 1 - std::pow(kFitFloor / (power * allocation.pilot_power + kFitFloor), 2);
  }
  return 1 - lost / allocation.subcarriers;
}

}  // namespace

NoiseEstimator::NoiseEstimator(const Briefing& briefing)
    : fit_(symbol_by_symbol(briefing)),
      residual_(briefing.antennas,
                std::ranges::count(briefing.allocation.symbols, true, &Allocation::Symbol::has_pilots),
                briefing.allocation.subcarriers),
      kept_share_(kept_share_of(briefing)) {}

RealLanes NoiseEstimator::measure(const Grid& received) {
  fit_.residual(received, all_lanes(kFitFloor), residual_);
  return at_least(simd::energy(residual_.all()) * static_cast<float>(1 / (kept_share_ * residual_.all().size())),
                  1e-12F);
}

}  // namespace pucchsim
