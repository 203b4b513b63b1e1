#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

constexpr double kPriorTail = 1e-7;

Complex generic_correlation(double dk, bool is_even) {
  constexpr double kDecay = kPrefixShare / 6;
  constexpr double kEvenShare = 0.02;
  const Complex rate(1 / kDecay, 2 * kPi * dk);
  const Complex decaying =
      (1.0 - std::exp(-rate * kPrefixShare)) / rate / (kDecay * (1 - std::exp(-kPrefixShare / kDecay)));
  const Complex even = phasor(-dk * 0.375 * kPrefixShare) * sinc(dk * 1.25 * kPrefixShare);
  return is_even ? even : (1 - kEvenShare) * decaying + kEvenShare * even;
}

/// The same profile, moved to the mean delay 0.
template <typename Correlation>
Complex centred(Correlation correlation, int dk) {
  return correlation(dk) * phasor(-dk * std::arg(correlation(1)) / (2 * kPi));
}

/// Takes the phase out of modes that are real but for that, as those in time are without a frequency offset. It halves
/// their cost.
ComplexMatrix real_where_possible(ComplexMatrix modes) {
  for (int mode = 0; mode < modes.columns(); ++mode) {
    Complex squares;
    for (int l = 0; l < modes.rows(); ++l) squares += modes(l, mode) * modes(l, mode);
    for (int l = 0; l < modes.rows(); ++l) {
      const Complex value = modes(l, mode) * std::polar(1.0, -std::arg(squares) / 2);
      modes(l, mode) = std::abs(value.imag()) < 1e-9 ? value.real() : value;
    }
  }
  return modes;
}

/// covariance_factor() for one that reads the same from the other corner. Its modes are their own conjugate mirror
/// images, which makes them cheap to apply. In a basis of such vectors it is real, so they are so exactly.
template <typename Covariance>
ComplexMatrix mirrored_factor(int size, Covariance covariance, double tail) {
  const auto image = [&](int k) { return size - 1 - k; };
  const auto weight = [&](int k) {
    return k == image(k) ? 0.5 : (k < image(k) ? Complex(1) : Complex(0, 1)) / std::numbers::sqrt2;
  };
  const auto folded = [&](int a, int b) -> Complex {
    const Complex both = weight(b) * covariance(a, b) + std::conj(weight(b)) * covariance(a, image(b));
    return 2 * (std::conj(weight(a)) * both).real();
  };
  const ComplexMatrix real = real_where_possible(covariance_factor(size, folded, tail));
  return {size, real.columns(), [&](int k, int mode) {
            return weight(k) * real(k, mode) + std::conj(weight(image(k))) * real(image(k), mode);
          }};
}

/// The weights that interpolate linearly between the pilot symbols and hold the outer values: symbols x pilot symbols.
ComplexMatrix linear_interpolation(std::span<const Allocation::Symbol> symbols, const std::vector<int>& known) {
  ComplexMatrix weights(symbols.size(), known.size());
  size_t next = 0;
  for (int n = 0; n < weights.rows(); ++n) {
    if (next < known.size() && known[next] <= n) ++next;
    if (next == 0 || next == known.size()) {
      weights(n, next == 0 ? 0 : next - 1) = 1;
      continue;
    }
    const double from = symbols[known[next - 1]].time;
    weights(n, next) = (symbols[n].time - from) / (symbols[known[next]].time - from);
    weights(n, next - 1) = 1.0 - weights(n, next);
  }
  return weights;
}

}  // namespace

double prior_tail(const PayloadLayout& payload) {
  return payload.is_coded_uci() ? 3e-4 : payload.is_transport_block() ? 1e-5 : kPriorTail;
}

double least_power_under_code(Modulation modulation, double most) {
  const int width = bits_per_symbol(modulation);
  return width > 4 ? 1e-4 : width > 2 ? 2e-3 : most;
}

ComplexMatrix frequency_prior(const ReceiverConfig& config, Prior prior, int margin) {
  constexpr double kShapingShare = 0.06;
  const int width = config.allocation.subcarriers;
  const bool generic = prior != Prior::channel;
  const auto generic_at = [&](int dk) {
    const auto widened = [&](int distance) {
      return generic_correlation(distance * config.widths.delay, config.widths.is_even);
    };
    return config.settings.timing == Timing::estimate ? centred(widened, dk) : widened(dk);
  };
  // A search leaves the channel anywhere within the generic prior. The peak of a correlation mostly hits its middle.
  const double hit_share = config.payload.is_coded() ? 0 : 0.8;
  const auto true_at = [&](int dk) {
    const auto correlation = [&](int distance) { return config.channel.correlation(0, distance); };
    return config.delay_is_searched ? centred(correlation, dk) * (hit_share + (1 - hit_share) * generic_at(dk))
                                    : correlation(dk);
  };
  const int size = width + (generic ? std::abs(margin) : 0);
  ComplexVector by_distance(size);
  for (int dk = 0; dk < size; ++dk) {
    by_distance[dk] = generic ? generic_at(dk) : true_at(dk);
    if (generic && config.shaping_in_use)
      by_distance[dk] *= 1 - 2 * kShapingShare * (1 - std::cos(2 * kPi * dk / width));
  }
  const auto covariance = [&](int a, int b) {
    const Complex value = a >= b ? by_distance[a - b] : std::conj(by_distance[b - a]);
    return generic ? value : value * config.shaping[a] * config.shaping[b];
  };
  const double tail = prior_tail(config.payload);
  const bool is_mirrored = generic || std::equal(config.shaping.begin(), config.shaping.end(), config.shaping.rbegin());
  const ComplexMatrix factor =
      is_mirrored ? mirrored_factor(size, covariance, tail) : covariance_factor(size, covariance, tail);
  return {width, factor.columns(), [&](int k, int mode) { return factor(margin < 0 ? k + size - width : k, mode); }};
}

ComplexMatrix detection_filters(const ReceiverConfig& config) {
  constexpr double kDesignSnr = 5;  // of one window on one antenna, after despreading
  constexpr double kLeastWeight = 0.01;
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  const double noise = config.allocation.subcarriers / kDesignSnr;
  const int count = std::ranges::count_if(powers, [&](double power) { return power > kLeastWeight * noise; });
  return {count, prior.rows(),
          [&](int mode, int k) { return std::conj(prior(k, mode)) / std::sqrt(powers[mode] + noise); }};
}

ComplexMatrix time_modes(const ReceiverConfig& config, const Allocation::Span& window) {
  const auto generic = [width = config.widths.doppler, fast = config.payload.is_control ? 0.1 : 0.01](double dt,
                                                                                                      int) -> Complex {
    return (1 - fast) * ::j0(2 * kPi * 0.005 * width * dt) + fast * sinc(0.08 * width * dt);
  };
  const ChannelCorrelation correlation = config.settings.prior == Prior::channel ? config.channel.correlation : generic;
  const Allocation& allocation = config.allocation;
  const auto covariance = [&](int a, int b) {
    return element_correlation(correlation, allocation, (window.first + a) * allocation.subcarriers,
                               (window.first + b) * allocation.subcarriers);
  };
  return real_where_possible(covariance_factor(window.count, covariance, kPriorTail));
}

ComplexMatrix time_prior(const ReceiverConfig& config, const Allocation::Span& window,
                         TimeInterpolation interpolation) {
  if (interpolation == TimeInterpolation::average) return {window.count, 1, [](int, int) { return 1; }};
  const Allocation& allocation = config.allocation;
  const std::vector<int> pilots = pilot_symbols(allocation, window);
  if (interpolation == TimeInterpolation::linear)
    return linear_interpolation(std::span(allocation.symbols).subspan(window.first, window.count), pilots);

  const ComplexMatrix factor = time_modes(config, window);
  const Eigenmodes seen = input_modes(
      ComplexMatrix(pilots.size(), factor.columns(), [&](int pilot, int mode) { return factor(pilots[pilot], mode); }));
  return real_where_possible(factor * first_columns(seen.vectors, seen.rank(kPriorTail)));
}

ComplexMatrix on_pilots(const ComplexMatrix& prior, const Allocation& allocation) {
  return {allocation.pilots_per_symbol(), prior.columns(),
          [&](int p, int mode) { return prior(allocation.pilot_subcarrier(p), mode); }};
}

std::vector<int> pilot_symbols(const Allocation& allocation, const Allocation::Span& window) {
  std::vector<int> symbols;
  for (int l = 0; l < window.count; ++l) {
    if (allocation.symbols[window.first + l].has_pilots) symbols.push_back(l);
  }
  return symbols;
}

}  // namespace pucchsim
