// In orthonormal modes Q of powers p, a channel h = Q c has the penalty sum |c|^2 / (snr p). If x was sent, the best
// fit minimises |y - x h|^2 plus that penalty. Over a window, |x|^2 averages to 1, so one step from any start h0 nearly
// gets there, mode by mode:
//     u = Q^H conj(x) (y - x h0) - c0 / (snr p),    c = c0 + g u,    g = 1 / (1 + 1 / (snr p)),
// and the sum falls by g |u|^2. In DFT-s-OFDM |x|^2 is uneven, most of all on the comb of format 4, and that step can
// overshoot. There it is cut to the length at which the true sum is least, so no fit explains more than was received.
#include "receivers/estimation/channel_modes.h"

#include "dsp/kernels.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

/// Weaker modes than this share of the power lie under the noise wherever a block can fail.
constexpr double kLeastModeShare = 1e-3;

ComplexMatrix strong_columns(const ComplexMatrix& factor) {
  const std::vector<double> powers = column_powers(factor);
  return first_columns(factor,
                       std::ranges::count_if(powers, [&](double p) { return p > kLeastModeShare * factor.rows(); }));
}

}  // namespace

ChannelModes::ChannelModes(const ReceiverConfig& config)
    : width_(config.allocation.subcarriers),
      flat_(config.allocation.flat_pilots && config.allocation.pilot_power == 1 &&
            !config.allocation.transform_precoded),
      mean_power_(config.allocation.energy() / config.allocation.elements()) {
  const ComplexMatrix frequency = strong_columns(frequency_prior(config, config.settings.prior));
  frequency_powers_ = column_powers(frequency);
  synthesis_ = CompressedMatrix(unit_columns(frequency));
  analysis_ = synthesis_.adjoint();
  for (const Allocation::Span& symbols : config.allocation.windows) windows_.push_back(make_window(config, symbols));
}

ChannelModes::Window ChannelModes::make_window(const ReceiverConfig& config, const Allocation::Span& symbols) const {
  const bool is_constant = config.settings.time_interpolation == TimeInterpolation::average;
  const ComplexMatrix time = is_constant ? time_prior(config, symbols, TimeInterpolation::average)
                                         : strong_columns(time_modes(config, symbols));
  const Grid modes(config.antennas, time.columns(), frequency_powers_.size());
  Window window{.symbols = symbols,
                .analysis = Coefficients(adjoint(unit_columns(time))),
                .synthesis = Coefficients(unit_columns(time)),
                .gains = ElementBuffer(modes.plane(0).size()),
                .starts = modes,
                .gradients = modes,
                .steps = modes};
  const std::vector<double> time_powers = column_powers(time);
  for (int t = 0; t < time.columns(); ++t) {
    for (const double power : frequency_powers_) window.powers.push_back(time_powers[t] * power);
  }
  return window;
}

void ChannelModes::analyse(const Window& window, ConstElements elements, Elements modes) {
  if (window.symbols.count == 1) return analysis_.apply(elements, modes);
  spectra_.resize(window.analysis.rows() * width_);
  simd::matrix_product(window.analysis, elements, spectra_);
  for (int t = 0; t < window.analysis.rows(); ++t)
    analysis_.apply(ConstElements(spectra_).subspan(t * width_, width_), modes.subspan(t * frequency_powers_.size()));
}

void ChannelModes::synthesise(const Window& window, int antenna) {
  spectra_.resize(window.analysis.rows() * width_);
  elements_.resize(window.symbols.count * width_);
  if (window.symbols.count == 1) return synthesis_.apply(window.steps.plane(antenna), elements_);
  for (int t = 0; t < window.steps.symbols(); ++t)
    synthesis_.apply(window.steps.at(antenna, t), Elements(spectra_).subspan(t * width_));
  simd::matrix_product(window.synthesis, spectra_, elements_);
}

PUCCHSIM_WIDE void ChannelModes::start_from(const Grid& estimate, const RealLanes& snr) {
  const RealLanes& noise = noise_ = 1.F / snr;
  penalty_ = {};
  for (Window& window : windows_) {
    const auto [first, symbols] = window.symbols;
    for (size_t m = 0; m < window.powers.size(); ++m)
      window.gains[m].re = window.powers[m] / (noise + window.powers[m]);
    for (int a = 0; a < estimate.planes(); ++a) {
      analyse(window, estimate.at(a, first, symbols), window.starts.plane(a));
      penalise(window, a);
    }
  }
}

PUCCHSIM_WIDE RealLanes ChannelModes::fit(const Grid& received, const RealLanes& total, ConstElements sent,
                                          const Grid& estimate) {
  RealLanes explained = total - penalty_;
  for (Window& window : windows_) {
    const auto [first, symbols] = window.symbols;
    elements_.resize(symbols * width_);
    modes_.resize(window.powers.size());
    for (int a = 0; a < received.planes(); ++a) {
      explained = explained - simd::match_residual(received.at(a, first, symbols), sent.subspan(first * width_),
                                                   estimate.at(a, first, symbols), elements_);
      analyse(window, elements_, modes_);
      simd::add_weighted(modes_, -1, window.gradients.plane(a), modes_);
      simd::multiply(modes_, window.gains, window.steps.plane(a));
      RealLanes gain = simd::dot(modes_, window.steps.plane(a)).re;
      if (!flat_) {
        const Elements steps = window.steps.plane(a);
        synthesise(window, a);
        simd::multiply(elements_, sent.subspan(first * width_), elements_);
        const RealLanes length = gain / at_least(gain - simd::energy(steps) + simd::energy(elements_), 1e-30F);
        simd::scale(steps, {length, {}}, steps);
        gain = gain * length;
      }
      explained = explained + gain;
    }
  }
  return explained;
}

// With the mean power w of the expected values, the slope of the likelihood over all symbols has the further term
// -(1 - w) c0, which takes out what those values owe to the noise. Its curvature is about w in place of 1.
PUCCHSIM_WIDE void ChannelModes::fit_soft(const Grid& received, ConstElements expected, const Grid& estimate) {
  constexpr float kStepShare = 0.6F;  // that curvature is rough; a whole step overshoots, and gains 0.1 dB less
  for (Window& window : windows_) {
    const auto [first, symbols] = window.symbols;
    const ConstElements sent = expected.subspan(first * width_, symbols * width_);
    const RealLanes known = simd::energy(sent) * (1.F / sent.size());
    const RealLanes unknown = known * -1.F + 1.F;
    elements_.resize(sent.size());
    for (int a = 0; a < received.planes(); ++a) {
      const Elements steps = window.steps.plane(a);
      simd::match_residual(received.at(a, first, symbols), sent, estimate.at(a, first, symbols), elements_);
      analyse(window, elements_, steps);
      for (size_t m = 0; m < steps.size(); ++m) {
        steps[m] = (steps[m] - window.gradients.plane(a)[m] - window.starts.plane(a)[m] * unknown) *
                   (kStepShare / (known + noise_ * (1 / window.powers[m])));
      }
    }
  }
}

RealLanes ChannelModes::log_determinant() const {
  RealLanes sum{};
  for (const Window& window : windows_) {
    for (const ComplexLanes& gain : window.gains) {
      const RealLanes snr = gain.re * mean_power_ / at_least(gain.re * -1.F + 1.F, 1e-7F);
      sum = sum + each_lane([&](int i) { return std::log(1 + snr[i]); }) * window.starts.planes();
    }
  }
  return sum;
}

void ChannelModes::penalise(Window& window, int antenna) {
  const ConstElements start = window.starts.plane(antenna);
  const Elements gradients = window.gradients.plane(antenna);
  for (size_t m = 0; m < start.size(); ++m) gradients[m] = start[m] * (noise_ * (1 / window.powers[m]));
  penalty_ = penalty_ + simd::dot(start, gradients).re;
}

void ChannelModes::correct(Grid& estimate) {
  penalty_ = {};
  for (Window& window : windows_) {
    simd::add_weighted(window.starts.all(), 1, window.steps.all(), window.starts.all());
    for (int a = 0; a < estimate.planes(); ++a) {
      synthesise(window, a);
      const Elements part = estimate.at(a, window.symbols.first, window.symbols.count);
      simd::add_weighted(part, 1, elements_, part);
      penalise(window, a);
    }
  }
}

}  // namespace pucchsim
