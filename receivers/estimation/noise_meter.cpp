#include "receivers/estimation/noise_meter.h"

#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

/// The prior's strongest modes. What the best hypothesis leaves outside them is noise.
constexpr int kSignalModes = 4;

ComplexMatrix signal_subspace(const ReceiverConfig& config) {
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  return {kSignalModes, prior.rows(),
          [&](int mode, int k) { return std::conj(prior(k, mode)) / std::sqrt(powers[mode]); }};
}

}  // namespace

NoiseMeter::NoiseMeter(const ReceiverConfig& config, const std::vector<PriorWidths>& widths)
    : is_control_(config.payload.is_control), windows_(config.allocation.windows.size()), widths_(widths) {
  const ReceiverSettings& settings = config.settings;
  const bool has_codebook = !config.codebook.empty();
  const bool rejects = settings.combiner == Combiner::irc;
  const bool is_wanted =
      settings.noise == NoisePower::estimated && (!has_codebook || settings.estimator == EstimatorType::lmmse);
  // A coarse fit also leaves pilots over on one PRB of format 2.
  const float fit_floor = config.payload.is_coded() ? least_power_under_code(config.allocation.modulation, 0.02) : 1e-4;
  if (is_wanted && has_codebook && config.allocation.pilot_spacing > 1) {  // format 0 has too few pilots
    subspace_.emplace(config, config.allocation.windows, FilterBank::added(signal_subspace(config)));
  } else if (is_wanted || (rejects && !has_codebook)) {
    on_pilots_.emplace(config, fit_floor);
  }
  if (widths.empty() || (is_control_ && (rejects || !on_pilots_))) return;
  ReceiverConfig widest = config;
  widest.widths = std::ranges::max(widths, {}, &PriorWidths::delay);
  if (widest.widths.delay > 1) of_long_channels_.emplace(widest, fit_floor);
}

void NoiseMeter::prepare(ConstElements pilots) {
  if (on_pilots_) on_pilots_->prepare(pilots);
  if (of_long_channels_) of_long_channels_->prepare(pilots);
}

RealLanes NoiseMeter::power(const Grid& references, const Grid& received, const IntLanes& choices) {
  if (subspace_) {
    const RealLanes total = simd::energy(received.all());
    const RealLanes outside = total - subspace_->best_match(references, received).energy;
    return at_least(outside, total * 1e-4F) *
           (1.F / (received.all().size() - kSignalModes * received.planes() * windows_));
  }
  if (!of_long_channels_) return on_pilots().measure_power(received);
  const IntLanes is_long = each_lane([&](int i) { return widths_[choices[i]].delay > 1 ? 1 : 0; });
  return select(is_long, is_long == IntLanes{} ? RealLanes{} : of_long_channels_->measure_power(received),
                is_long == all_lanes(1) ? RealLanes{} : on_pilots().measure_power(received));
}

NoiseEstimator::Repeated NoiseMeter::repeated(const Grid& received) {
  return of_long_channels_ && !is_control_ ? of_long_channels_->measure_repeated(received) : NoiseEstimator::Repeated();
}

}  // namespace pucchsim
