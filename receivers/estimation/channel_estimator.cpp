#include "receivers/estimation/channel_estimator.h"

#include <utility>
#include "dsp/kernels.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

std::unique_ptr<Smoother> make_smoother(const ReceiverConfig& config, const PilotLayout& layout) {
  switch (config.settings.estimator) {
    case EstimatorType::ls:
      return ls_smoother(layout);
    case EstimatorType::dft:
      return dft_smoother(layout, config.shaping_in_use);
    default:
      return lmmse_smoother(layout, pilot_modes(config, config.settings.prior), config.learns_powers);
  }
}

}  // namespace

ChannelEstimator::ChannelEstimator(const ReceiverConfig& config)
    : allocation_(config.allocation), gathered_(allocation_.pilots_per_symbol()) {
  const int pilots = allocation_.pilots_per_symbol();
  for (const Allocation::Span& symbols : allocation_.windows) {
    std::vector<int> positions = pilot_symbols(allocation_, symbols);
    const int count = static_cast<int>(positions.size());
    const ComplexMatrix time = time_prior(config, symbols, config.settings.time_interpolation);
    const ComplexMatrix sampled(count, time.columns(), [&](int l, int mode) { return time(positions[l], mode); });
    for (int& position : positions) position += symbols.first;
    // That counts only for data. UCI's own symbols correct its estimate, and its generic prior is far too wide for
    // this.
    std::vector<float> unseen(time.rows());
    for (int l = 0; l < time.rows(); ++l) {
      if (config.payload.is_control || config.settings.time_interpolation != TimeInterpolation::wiener) break;
      double seen = 0;
      for (int mode = 0; mode < time.columns(); ++mode) seen += std::norm(time(l, mode));
      unseen[l] = std::max(1 - seen, 0.0);
    }
    windows_.push_back({symbols, positions, Coefficients(adjoint(sampled)), Coefficients(sampled), Coefficients(time),
                        unseen, make_smoother(config, {allocation_, sampled}), Grid(1, count, pilots),
                        Grid(1, count, pilots), Grid(config.antennas, time.columns(), pilots)});
  }
}

PUCCHSIM_WIDE ConstElements ChannelEstimator::pilot_elements(ConstElements symbol) {
  if (allocation_.pilot_spacing == 1) return symbol.first(gathered_.size());
  for (size_t p = 0; p < gathered_.size(); ++p) {
    gathered_[p] = symbol[allocation_.pilot_subcarrier(p)];
  }
  return gathered_;
}

void ChannelEstimator::prepare(ConstElements pilots) {
  new_pilots_ = pilots;
}

PUCCHSIM_WIDE void ChannelEstimator::take_pilots() {
  const ConstElements pilots = std::exchange(new_pilots_, {});
  for (Window& window : windows_) {
    for (int l = 0; l < window.pilots.symbols(); ++l) {
      copy(pilot_elements(pilots.subspan(window.pilot_symbols[l] * allocation_.subcarriers)), window.pilots.at(0, l));
    }
    if (allocation_.flat_pilots) continue;
    for (size_t n = 0; n < window.pilots.all().size(); ++n)
      window.products.all()[n] = {norm(window.pilots.all()[n]), {}};
    window.smoother->prepare(window.products);
  }
}

void ChannelEstimator::fit(Window& window, const Grid& received, const RealLanes& noise_power, int width,
                           bool is_rough) {
  if (!new_pilots_.empty()) take_pilots();
  if (window.modes.subcarriers() != width) window.modes = Grid(received.planes(), window.matched.symbols(), width);
  energies_.assign(is_rough ? received.planes() : 0, {});
  for (int a = 0; a < received.planes(); ++a) {
    for (int l = 0; l < window.pilots.symbols(); ++l) {
      const ConstElements arrived = pilot_elements(received.at(a, window.pilot_symbols[l]));
      simd::conj_multiply(window.pilots.at(0, l), arrived, window.products.at(0, l));
      if (is_rough) energies_[a] = energies_[a] + simd::energy(arrived);
    }
    simd::matrix_product(window.matching, window.products.all(), window.matched.plane(a));
  }
  if (is_rough) window.smoother->expect_residual_of(energies_);
  window.smoother->smooth(window.matched, noise_power, window.modes);
}

ChannelEstimator::Factors ChannelEstimator::estimate_window(int window, const Grid& received,
                                                            const RealLanes& noise_power) {
  fit(windows_[window], received, noise_power, allocation_.subcarriers);
  return {windows_[window].on_all, windows_[window].modes};
}

void ChannelEstimator::estimate(const Grid& received, const RealLanes& noise_power, Grid& out) {
  for (Window& window : windows_) {
    fit(window, received, noise_power, allocation_.subcarriers);
    const auto [first, count] = window.symbols;
    for (int a = 0; a < received.planes(); ++a) {
      if (out.is_constant()) {
        copy(window.modes.plane(a), out.at(a, first));
      } else {
        simd::matrix_product(window.on_all, window.modes.plane(a), out.at(a, first, count));
      }
    }
  }
}

PUCCHSIM_WIDE void ChannelEstimator::error_variances(const RealLanes& noise_power, std::span<RealLanes> out) const {
  const RealLanes snr = 1.F / noise_power;
  for (const Window& window : windows_) {
    const std::span<RealLanes> own = out.subspan(window.symbols.first, window.symbols.count);
    for (size_t l = 0; l < own.size(); ++l) own[l] = snr * window.unseen[l];
    for (int mode = 0; mode < window.on_all.columns(); ++mode) {
      const RealLanes error = window.smoother->error_variance(mode);
      for (size_t l = 0; l < own.size(); ++l) own[l] = own[l] + error * std::norm(window.on_all(l, mode));
    }
  }
}

const Grid& ChannelEstimator::fit_pilots(const Grid& received, const RealLanes& noise_power, bool is_rough) {
  if (fitted_.empty()) fitted_ = Grid(received.planes(), allocation_.pilot_symbol_count(), gathered_.size());
  int done = 0;
  for (Window& window : windows_) {
    fit(window, received, noise_power, fitted_.subcarriers(), is_rough);
    for (int a = 0; a < received.planes(); ++a) {
      const Elements own = fitted_.at(a, done, window.pilots.symbols());
      simd::matrix_product(window.on_pilots, window.modes.plane(a), own);
      simd::multiply(own, window.pilots.all(), own);
    }
    done += window.pilots.symbols();
  }
  return fitted_;
}

RealLanes ChannelEstimator::fitted_dimensions() const {
  RealLanes sum{};
  for (const Window& window : windows_) sum = sum + window.smoother->fitted_dimensions();
  return sum;
}

}  // namespace pucchsim
