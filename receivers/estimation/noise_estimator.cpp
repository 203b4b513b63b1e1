#include "receivers/estimation/noise_estimator.h"

#include "dsp/kernels.h"
#include "receivers/estimation/prior.h"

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
    : allocation_(config.allocation),
      fit_(symbol_by_symbol(config)),
      modes_(pilot_modes(config, Prior::generic)),
      products_(allocation_.pilots_per_symbol()),
      correlations_(modes_->powers.size()),
      fit_floor_(fit_floor),
      residual_(config.antennas, config.allocation.pilot_symbol_count(),
                config.allocation.subcarriers / sample_spacing(config.allocation)) {
  for (const double unboosted : modes_->powers) {
    const double power = unboosted * allocation_.pilot_power;
    kept_share_ -= (1 - share_left(power)) / residual_.subcarriers();
    explained_.push_back(std::sqrt(power + 2 * fit_floor_) / (power + fit_floor_));  // (1 - share_left) / power
  }
}

void NoiseEstimator::prepare(ConstRows pilots) {
  pilots_ = pilots;
  fit_.prepare(pilots);
}

RealLanes NoiseEstimator::measure(const Grid& received, int lost) {
  fit_.residual(received, all_lanes(fit_floor_), residual_);
  return power_of(simd::energy(residual_.all()), lost);
}

// On flat pilots the modes are orthogonal, so the residual's energy is the whole less that of the fit. Single precision
// resolves that difference to 0.5 % as long as it is 30 dB down or less.
RealLanes NoiseEstimator::measure_power(const Grid& received) {
  constexpr float kLeastShare = 1e-3F;
  if (!allocation_.flat_pilots || sample_spacing(allocation_) > 1) return measure(received);
  RealLanes whole{};
  RealLanes fitted{};
  for (int a = 0; a < received.layers(); ++a) {
    for (int l = 0; l < allocation_.symbol_count(); ++l) {
      if (!allocation_.symbols[l].has_pilots) continue;
      const ConstRows arrived = received.at(a, l);
      const int first = allocation_.pilot_offset;
      whole = whole + simd::energy(arrived);
      simd::conj_multiply_every(allocation_.pilot_spacing, pilots_.subspan(l * arrived.size() + first),
                                arrived.subspan(first), products_);
      modes_->analysis.apply(products_, correlations_);
      simd::weigh(correlations_, explained_, correlations_);
      fitted = fitted + simd::energy(correlations_);
    }
  }
  const RealLanes power = power_of(whole - fitted);
  const RealLanes excess = fitted - whole * (1 - kLeastShare);
  if (!any_above(excess, 0)) return power;
  const RealLanes exact = measure(received);
  return each_lane([&](int i) { return excess[i] > 0 ? exact[i] : power[i]; });
}

RealLanes NoiseEstimator::power_of(const RealLanes& residual_energy, int lost) const {
  const double samples = (kept_share_ - 1.0 * lost / residual_.subcarriers()) * residual_.all().size();
  return at_least(residual_energy * static_cast<float>(1 / samples), kLeastNoisePower);
}

}  // namespace pucchsim
