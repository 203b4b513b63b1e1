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

Equaliser::Equaliser(const Briefing& briefing, bool transform_precoded)
    : receiver_(briefing.receiver),
      allocation_(briefing.allocation),
      transform_precoded_(transform_precoded),
      measures_noise_(receiver_.noise == NoisePower::estimated || receiver_.combiner == Combiner::irc),
      front_end_(briefing, dmrs_groups(allocation_), {Hypothesis()}, measures_noise_),
      whitener_(briefing.antennas),
      gains_(allocation_.subcarriers),
      symbols_(1, allocation_.symbol_count() - dmrs_groups(allocation_).size(), allocation_.subcarriers) {}

const Grid& Equaliser::equalise(const Reception& reception) {
  const Grid& aligned = front_end_.align(reception);
  const RealLanes measured = measures_noise_ ? front_end_.noise().measure(aligned) : RealLanes{};
  const RealLanes noise_power = receiver_.noise == NoisePower::known ? all_lanes(reception.noise_power) : measured;
  Grid& estimate = front_end_.estimate(reception, aligned, noise_power);
  const bool irc = receiver_.combiner == Combiner::irc;
  const Grid& received = irc ? reject_interference(aligned, estimate) : aligned;
  int row = 0;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    equalise_symbol(received, estimate, l, irc ? all_lanes(1.F) : noise_power, symbols_.at(0, row++));
  }
  return symbols_;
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
  const RealLanes bias = simd::divide_by_gain(gains_, transform_precoded_ ? noise_power : all_lanes(1e-20F), out);
  if (!transform_precoded_) return;
  fft(out, out, FftDirection::inverse);
  simd::scale(out, {std::sqrt(static_cast<float>(out.size())) / at_least(bias, 1e-20F), {}}, out);
}

}  // namespace pucchsim
