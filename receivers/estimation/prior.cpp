#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

constexpr double kPriorTail = 1e-7;

Complex generic_correlation(double dk) {
  constexpr double kDecay = kPrefixShare / 6;
  constexpr double kEvenShare = 0.02;
  const Complex rate(1 / kDecay, 2 * kPi * dk);
  const Complex decaying =
      (1.0 - std::exp(-rate * kPrefixShare)) / rate / (kDecay * (1 - std::exp(-kPrefixShare / kDecay)));
  const Complex even = phasor(-dk * 0.375 * kPrefixShare) * sinc(dk * 1.25 * kPrefixShare);
  return (1 - kEvenShare) * decaying + kEvenShare * even;
}

/// The same profile, moved to the mean delay 0.
template <typename Correlation>
Complex centred(Correlation correlation, int dk) {
  return correlation(dk) * phasor(-dk * std::arg(correlation(1)) / (2 * kPi));
}

/// The weights that interpolate linearly between known positions and hold the outer values: count x known.size().
ComplexMatrix linear_interpolation(int count, const std::vector<int>& known) {
  ComplexMatrix weights(count, known.size());
  size_t next = 0;
  for (int n = 0; n < count; ++n) {
    if (next < known.size() && known[next] <= n) ++next;
    if (next == 0 || next == known.size()) {
      weights(n, next == 0 ? 0 : next - 1) = 1;
      continue;
    }
    weights(n, next) = static_cast<double>(n - known[next - 1]) / (known[next] - known[next - 1]);
    weights(n, next - 1) = 1.0 - weights(n, next);
  }
  return weights;
}

}  // namespace

ComplexMatrix frequency_prior(const ReceiverConfig& config, Prior prior) {
  constexpr double kShapingShare = 0.06;
  const int width = config.allocation.subcarriers;
  const bool generic = prior != Prior::channel;
  const auto generic_at = [&](int dk) {
    const auto widened = [&](int distance) { return generic_correlation(distance * config.widths.delay); };
    return config.settings.timing == Timing::estimate ? centred(widened, dk) : widened(dk);
  };
  // A search leaves the channel anywhere within the generic prior. The peak of a correlation mostly hits its middle.
  const double hit_share = config.payload.is_coded() ? 0 : 0.8;
  const auto true_at = [&](int dk) {
    const auto correlation = [&](int distance) { return config.channel.correlation(0, distance); };
    return config.delay_is_searched ? centred(correlation, dk) * (hit_share + (1 - hit_share) * generic_at(dk))
                                    : correlation(dk);
  };
  ComplexVector by_distance(width);
  for (int dk = 0; dk < width; ++dk) {
    by_distance[dk] = generic ? generic_at(dk) : true_at(dk);
    if (generic && config.shaping_in_use)
      by_distance[dk] *= 1 - 2 * kShapingShare * (1 - std::cos(2 * kPi * dk / width));
  }
  const auto covariance = [&](int a, int b) {
    const Complex value = a >= b ? by_distance[a - b] : std::conj(by_distance[b - a]);
    return generic ? value : value * config.shaping[a] * config.shaping[b];
  };
  constexpr double kTailUnderCode = 3e-4;  // no block needs a better estimate
  return covariance_factor(width, covariance, config.payload.is_coded() ? kTailUnderCode : kPriorTail);
}

ComplexMatrix detection_filters(const ReceiverConfig& config) {
  constexpr double kDesignSnr = 5;  // of one hop on one antenna, after despreading
  constexpr double kLeastWeight = 0.01;
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  const double noise = config.allocation.subcarriers / kDesignSnr;
  const int count = std::ranges::count_if(powers, [&](double power) { return power > kLeastWeight * noise; });
  return {count, prior.rows(),
          [&](int mode, int k) { return std::conj(prior(k, mode)) / std::sqrt(powers[mode] + noise); }};
}

ComplexMatrix time_modes(const ReceiverConfig& config, const Allocation::Hop& hop) {
  const auto generic = [width = config.widths.doppler](double dt, int) -> Complex {
    return 0.9 * ::j0(2 * kPi * 0.005 * width * dt) + 0.1 * sinc(0.08 * width * dt);
  };
  const ChannelCorrelation correlation = config.settings.prior == Prior::channel ? config.channel.correlation : generic;
  const Allocation& allocation = config.allocation;
  const auto covariance = [&](int a, int b) {
    return element_correlation(correlation, allocation, (hop.first + a) * allocation.subcarriers,
                               (hop.first + b) * allocation.subcarriers);
  };
  return covariance_factor(hop.count, covariance, kPriorTail);
}

ComplexMatrix time_prior(const ReceiverConfig& config, const Allocation::Hop& hop, TimeInterpolation interpolation) {
  if (interpolation == TimeInterpolation::average) return {hop.count, 1, [](int, int) { return 1; }};
  const Allocation& allocation = config.allocation;
  const std::vector<int> pilots = pilot_symbols(allocation, hop);
  if (interpolation == TimeInterpolation::linear) return linear_interpolation(hop.count, pilots);

  const ComplexMatrix factor = time_modes(config, hop);
  const Eigenmodes seen = input_modes(
      ComplexMatrix(pilots.size(), factor.columns(), [&](int pilot, int mode) { return factor(pilots[pilot], mode); }));
  return factor * first_columns(seen.vectors, seen.rank(kPriorTail));
}

ComplexMatrix on_pilots(const ComplexMatrix& prior, const Allocation& allocation) {
  return {allocation.pilots_per_symbol(), prior.columns(),
          [&](int p, int mode) { return prior(allocation.pilot_subcarrier(p), mode); }};
}

std::vector<int> pilot_symbols(const Allocation& allocation, const Allocation::Hop& hop) {
  std::vector<int> symbols;
  for (int l = 0; l < hop.count; ++l) {
    if (allocation.symbols[hop.first + l].has_pilots) symbols.push_back(l);
  }
  return symbols;
}

}  // namespace pucchsim
