#include "receivers/combining/equaliser.h"

#include "dsp/fft.h"

namespace pucchsim {

Equaliser::Equaliser(const ReceiverConfig& config)
    : Receiver(config),
      settings_(config.settings),
      allocation_(config.allocation),
      front_end_(config, settings_.noise == NoisePower::estimated || settings_.combiner == Combiner::irc),
      stretch_(kCachedRows),
      gains_(kCachedRows),
      symbols_(allocation_.subcarriers) {
  if (settings_.combiner == Combiner::irc) irc_.emplace(config);
}

const Decision& Equaliser::receive(const Observation& observation) {
  const Grid& aligned = front_end_.align(*observation.grid);
  RealLanes noise_power = irc_ ? front_end_.noise().measure(aligned) : RealLanes{};
  if (observation.noise_power) {
    noise_power = all_lanes(*observation.noise_power);
  } else if (!irc_) {
    noise_power = front_end_.noise().measure_power(aligned);
  }
  const Grid& estimate = front_end_.estimate(observation, aligned, noise_power);
  const bool irc = irc_.has_value();
  if (irc_) {
    if (whitened_.empty()) whitened_ = aligned;
    if (whitened_estimate_.empty()) whitened_estimate_ = estimate;
    irc_->estimate(front_end_.noise(), estimate);
    irc_->apply(aligned, whitened_);
    irc_->apply(estimate, whitened_estimate_);
  }
  int row = 0;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    equalise_symbol({.grid = irc ? &whitened_ : &aligned, .data = observation.data},
                    irc ? whitened_estimate_ : estimate, l, irc ? all_lanes(1.F) : noise_power, symbols_);
    demodulate(allocation_.modulation, symbols_, decision_.bits, row++ * symbols_.size());
  }
  return decision_;
}

// After combining, subcarrier k has the gain g = sum |h|^2. MMSE divides by g + noise, which leaves the bias
// g / (g + noise): on each subcarrier in CP-OFDM, and as its mean in DFT-s-OFDM.
void Equaliser::equalise_symbol(const Observation& received, const Grid& estimate, int symbol,
                                const RealLanes& noise_power, Rows out) {
  const RealLanes loading = allocation_.transform_precoded ? noise_power : all_lanes(1e-20F);
  RealLanes bias{};
  for (size_t first = 0; first < out.size(); first += kCachedRows) {
    const size_t count = std::min(kCachedRows, out.size() - first);
    for (int a = 0; a < estimate.layers(); ++a) {
      const auto combine = a == 0 ? simd::conj_multiply : simd::conj_multiply_add;
      const ConstRows channel = estimate.at(a, symbol).subspan(first, count);
      if (received.data != nullptr) received.data->read(a, symbol, first, Rows(stretch_).first(count));
      combine(channel, received.data != nullptr ? stretch_ : received.grid->at(a, symbol).subspan(first),
              out.subspan(first));
      combine(channel, channel, gains_);
    }
    bias = bias + simd::divide_by_gain(ConstRows(gains_).first(count), loading, out.subspan(first));
  }
  if (!allocation_.transform_precoded) return;
  fft(out, out, FftDirection::inverse);
  simd::scale(out, {std::sqrt(static_cast<float>(out.size())) / at_least(bias, 1e-20F), {}}, out);
}

}  // namespace pucchsim
