#include "receivers/equaliser.h"

#include "dsp/fft.h"

namespace pucchsim {

Equaliser::Equaliser(const ReceiverConfig& config)
    : Receiver(config),
      settings_(config.settings),
      allocation_(config.allocation),
      measures_noise_(settings_.noise == NoisePower::estimated || settings_.combiner == Combiner::irc),
      front_end_(config, measures_noise_),
      gains_(allocation_.subcarriers),
      symbols_(1, allocation_.data_symbol_count(), allocation_.subcarriers) {
  if (settings_.combiner == Combiner::irc) irc_.emplace(config);
}

const Decision& Equaliser::receive(const Observation& observation) {
  const Grid& aligned = front_end_.align(*observation.grid);
  const RealLanes measured = measures_noise_ ? front_end_.noise().measure(aligned) : RealLanes{};
  const RealLanes noise_power = observation.noise_power ? all_lanes(*observation.noise_power) : measured;
  const Grid& estimate = front_end_.estimate(observation, aligned, noise_power);
  const bool irc = irc_.has_value();
  if (irc_) {
    if (whitened_.layers() == 0) whitened_ = whitened_estimate_ = aligned;
    irc_->estimate(front_end_.noise(), estimate);
    irc_->apply(aligned, whitened_);
    irc_->apply(estimate, whitened_estimate_);
  }
  int row = 0;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    equalise_symbol(irc ? whitened_ : aligned, irc ? whitened_estimate_ : estimate, l,
                    irc ? all_lanes(1.F) : noise_power, symbols_.at(0, row++));
  }
  demodulate(allocation_.modulation, symbols_.all(), decision_.bits);
  return decision_;
}

// After combining, subcarrier k has the gain g = sum |h|^2. MMSE divides by g + noise, which leaves the bias
// g / (g + noise): on each subcarrier in CP-OFDM, and as its mean in DFT-s-OFDM.
void Equaliser::equalise_symbol(const Grid& received, const Grid& estimate, int symbol, const RealLanes& noise_power,
                                Rows out) {
  for (int a = 0; a < received.layers(); ++a) {
    const auto combine = a == 0 ? simd::conj_multiply : simd::conj_multiply_add;
    combine(estimate.at(a, symbol), received.at(a, symbol), out);
    combine(estimate.at(a, symbol), estimate.at(a, symbol), gains_);
  }
  const RealLanes bias =
      simd::divide_by_gain(gains_, allocation_.transform_precoded ? noise_power : all_lanes(1e-20F), out);
  if (!allocation_.transform_precoded) return;
  fft(out, out, FftDirection::inverse);
  simd::scale(out, {std::sqrt(static_cast<float>(out.size())) / at_least(bias, 1e-20F), {}}, out);
}

}  // namespace pucchsim
