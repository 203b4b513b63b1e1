#include "receivers/estimation/channel_estimator.h"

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
      return lmmse_smoother(layout, pilot_modes(config, config.settings.prior));
  }
}

}  // namespace

ChannelEstimator::ChannelEstimator(const ReceiverConfig& config)
    : allocation_(config.allocation), gathered_(allocation_.pilots_per_symbol()) {
  const int pilots = allocation_.pilots_per_symbol();
  for (const Allocation::Hop& symbols : allocation_.hops) {
    std::vector<int> positions = pilot_symbols(allocation_, symbols);
    const int count = static_cast<int>(positions.size());
    const ComplexMatrix time = time_prior(config, symbols, config.settings.time_interpolation);
    const ComplexMatrix sampled(count, time.columns(), [&](int l, int mode) { return time(positions[l], mode); });
    for (int& position : positions) position += symbols.first;
    hops_.push_back({symbols, positions, Coefficients(adjoint(sampled)), Coefficients(sampled), Coefficients(time),
                     make_smoother(config, {allocation_, sampled}), Grid(1, count, pilots), Grid(1, count, pilots),
                     Grid(config.antennas, time.columns(), pilots),
                     Grid(config.antennas, time.columns(), allocation_.subcarriers)});
  }
}

PUCCHSIM_WIDE ConstRows ChannelEstimator::pilot_elements(ConstRows symbol) {
  if (allocation_.pilot_spacing == 1) return symbol.first(gathered_.size());
  for (size_t p = 0; p < gathered_.size(); ++p) {
    gathered_[p] = symbol[allocation_.pilot_subcarrier(p)];
  }
  return gathered_;
}

void ChannelEstimator::prepare(ConstRows pilots) {
  for (Hop& hop : hops_) {
    for (int l = 0; l < hop.pilots.symbols(); ++l) {
      copy(pilot_elements(pilots.subspan(hop.pilot_symbols[l] * allocation_.subcarriers)), hop.pilots.at(0, l));
    }
    if (allocation_.flat_pilots) continue;
    for (size_t n = 0; n < hop.pilots.all().size(); ++n) hop.products.all()[n] = {norm(hop.pilots.all()[n]), {}};
    hop.smoother->prepare(hop.products);
  }
}

void ChannelEstimator::fit(Hop& hop, const Grid& received, const RealLanes& noise_power) {
  for (int a = 0; a < received.layers(); ++a) {
    for (int l = 0; l < hop.pilots.symbols(); ++l) {
      simd::conj_multiply(hop.pilots.at(0, l), pilot_elements(received.at(a, hop.pilot_symbols[l])),
                          hop.products.at(0, l));
    }
    simd::matrix_product(hop.matching, hop.products.all(), hop.matched.layer(a));
  }
  hop.smoother->smooth(hop.matched, noise_power, hop.modes);
}

void ChannelEstimator::estimate(const Grid& received, const RealLanes& noise_power, Grid& out) {
  for (Hop& hop : hops_) {
    fit(hop, received, noise_power);
    if (out.is_constant()) return copy(hop.modes.all(), out.all());
    for (int a = 0; a < received.layers(); ++a) {
      simd::matrix_product(hop.on_all, hop.modes.layer(a), out.at(a, hop.symbols.first, hop.symbols.count));
    }
  }
}

PUCCHSIM_WIDE void ChannelEstimator::residual(const Grid& received, const RealLanes& noise_power, Grid& out) {
  int done = 0;
  for (Hop& hop : hops_) {
    fit(hop, received, noise_power);
    fitted_.resize(hop.pilots.symbols() * allocation_.subcarriers);
    for (int a = 0; a < received.layers(); ++a) {
      simd::matrix_product(hop.on_pilots, hop.modes.layer(a), fitted_);
      for (int l = 0; l < hop.pilots.symbols(); ++l) {
        const Rows row = out.at(a, done + l);
        const ConstRows arrived = received.at(a, hop.pilot_symbols[l]);
        const bool has_all = row.size() == arrived.size();
        copy(has_all ? arrived : pilot_elements(arrived), row);
        simd::multiply(pilot_elements(ConstRows(fitted_).subspan(l * arrived.size())), hop.pilots.at(0, l), gathered_);
        for (size_t p = 0; p < gathered_.size(); ++p) {
          ComplexLanes& element = row[has_all ? allocation_.pilot_subcarrier(p) : p];
          element = element - gathered_[p];
        }
      }
    }
    done += hop.pilots.symbols();
  }
}

}  // namespace pucchsim
