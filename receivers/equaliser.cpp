#include "receivers/equaliser.h"

#include "dsp/fft.h"

namespace pucchsim {
namespace {

/// IRC takes a covariance for every two PRBs: an interferer's direction changes with frequency, and so may the
/// interferer.
constexpr int kCovarianceSubcarriers = 2 * kSubcarriersPerPrb;

/// What lies 25 dB under the wanted signal is not rejected. At a high SNR that is the user's own leakage; rejecting it
/// gives up an antenna, which is needed against the estimate's error between the pilots, which no covariance shows.
constexpr float kIgnoredShareOfData = 0.003F;

}  // namespace

Equaliser::Equaliser(const ReceiverConfig& config)
    : Receiver(config),
      settings_(config.settings),
      allocation_(config.allocation),
      measures_noise_(settings_.noise == NoisePower::estimated || settings_.combiner == Combiner::irc),
      front_end_(config, measures_noise_),
      rejection_(config.antennas),
      gains_(allocation_.subcarriers),
      symbols_(1, allocation_.data_symbol_count(), allocation_.subcarriers) {}

const Decision& Equaliser::receive(const Observation& observation) {
  const Grid& aligned = front_end_.align(*observation.grid);
  const RealLanes measured = measures_noise_ ? front_end_.noise().measure(aligned) : RealLanes{};
  const RealLanes noise_power = observation.noise_power ? all_lanes(*observation.noise_power) : measured;
  const Grid& estimate = front_end_.estimate(observation, aligned, noise_power);
  const bool irc = settings_.combiner == Combiner::irc;
  if (irc) reject_interference(aligned, estimate);
  int row = 0;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    equalise_symbol(irc ? whitened_ : aligned, irc ? whitened_estimate_ : estimate, l,
                    irc ? all_lanes(1.F) : noise_power, symbols_.at(0, row++));
  }
  demodulate(allocation_.modulation, symbols_.all(), decision_.bits);
  return decision_;
}

void Equaliser::reject_interference(const Grid& received, const Grid& estimate) {
  const NoiseEstimator& noise = front_end_.noise();
  if (whitened_.layers() == 0) whitened_ = whitened_estimate_ = received;
  for (int first = 0, width = 0; first < allocation_.subcarriers; first += width) {
    const int left = allocation_.subcarriers - first;
    width = left < 2 * kCovarianceSubcarriers ? left : kCovarianceSubcarriers;
    RealLanes own_energy{};
    for (int a = 0; a < estimate.layers(); ++a) {
      own_energy = own_energy + simd::energy(estimate.at(a, estimate.symbols() / 2).subspan(first, width));
    }
    rejection_.estimate(noise.residual(), {0, noise.residual().symbols(), first, width}, noise.kept_share());
    const RealLanes ignored = own_energy * (kIgnoredShareOfData / width);
    const RealLanes gain = 1.F / square_root(rejection_.set_knee(at_least(rejection_.find_knee(), ignored)));
    rejection_.apply(received, {0, allocation_.symbol_count(), first, width}, gain, whitened_);
    rejection_.apply(estimate, {0, allocation_.symbol_count(), first, width}, gain, whitened_estimate_);
  }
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
