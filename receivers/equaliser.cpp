#include "receivers/equaliser.h"

#include "dsp/fft.h"

namespace pucchsim {
namespace {

/// IRC takes a covariance for every two PRBs: an interferer's direction changes with frequency, and so may the
/// interferer.
constexpr int kCovarianceSubcarriers = 2 * kSubcarriersPerPrb;

Correlator::Groups dmrs_groups(const Allocation& allocation) {
  Correlator::Groups groups;
  for (int l = 0; l < allocation.symbol_count(); ++l) {
    if (allocation.symbols[l].has_pilots) groups.push_back({l, 1});
  }
  return groups;
}

}  // namespace

Equaliser::Equaliser(const ReceiverConfig& config)
    : Receiver(config),
      settings_(config.settings),
      allocation_(config.allocation),
      measures_noise_(settings_.noise == NoisePower::estimated || settings_.combiner == Combiner::irc),
      front_end_(config, dmrs_groups(allocation_), measures_noise_),
      whitener_(config.antennas),
      gains_(allocation_.subcarriers),
      symbols_(1, allocation_.data_symbol_count(), allocation_.subcarriers) {}

const Decision& Equaliser::receive(const Observation& observation) {
  const Grid& aligned = front_end_.align(*observation.grid);
  const RealLanes measured = measures_noise_ ? front_end_.noise().measure(aligned) : RealLanes{};
  const RealLanes noise_power = observation.noise_power ? all_lanes(*observation.noise_power) : measured;
  Grid& estimate = front_end_.estimate(observation, aligned, noise_power);
  const bool irc = settings_.combiner == Combiner::irc;
  const Grid& received = irc ? reject_interference(aligned, estimate) : aligned;
  int row = 0;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    equalise_symbol(received, estimate, l, irc ? all_lanes(1.F) : noise_power, symbols_.at(0, row++));
  }
  demodulate(allocation_.modulation, symbols_.all(), decision_.bits);
  return decision_;
}

const Grid& Equaliser::reject_interference(const Grid& received, Grid& estimate) {
  const NoiseEstimator& noise = front_end_.noise();
  whitened_ = received;
  for (int first = 0, width = 0; first < allocation_.subcarriers; first += width) {
    const int left = allocation_.subcarriers - first;
    width = left < 2 * kCovarianceSubcarriers ? left : kCovarianceSubcarriers;
    whitener_.estimate(noise.residual(), {0, noise.residual().symbols(), first, width}, noise.kept_share());
    whitener_.whiten(whitened_, {0, allocation_.symbol_count(), first, width});
    whitener_.whiten(estimate, {0, allocation_.symbol_count(), first, width});
  }
  return whitened_;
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
