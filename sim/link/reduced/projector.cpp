#include "sim/link/reduced/projector.h"

#include "dsp/signal_kernels.h"

namespace pucchsim {

namespace {

/// The plain correlators of up to 2 bits repeat after 4 subcarriers.
int period_of(const ComplexMatrix& filters) {
  for (int f = 0; f < filters.rows(); ++f) {
    for (int k = 4; k < filters.columns(); ++k) {
      if (std::abs(filters(f, k) - filters(f, k - 4)) > 1e-12) return filters.columns();
    }
  }
  return 4;
}

}  // namespace

std::vector<int> residual_dimensions(const std::vector<ProjectionBasis>& bases, const ReceiverConfig& config) {
  const Allocation& allocation = config.allocation;
  const int antennas = config.antennas;
  std::vector<int> dimensions = {(allocation.elements() + config.settings.idle_elements(allocation)) * antennas};
  for (const ProjectionBasis& basis : bases) dimensions[0] -= basis.size(antennas);
  const ProjectionBasis& basis = bases.front();
  if (basis.noise_shares.empty()) return dimensions;

  const int pilots = allocation.pilot_symbol_count();
  const int hops = static_cast<int>(allocation.windows.size());
  const int on_pilots = (pilots * allocation.subcarriers - hops * basis.filters.rows()) * antennas;
  dimensions[0] -= on_pilots;
  dimensions.push_back(on_pilots - static_cast<int>(basis.noise_shares.size()) * (pilots - hops) * antennas);
  dimensions.insert(dimensions.end(), basis.noise_shares.size(), (pilots - hops) * antennas);
  return dimensions;
}

bool reads_residuals(const ProjectionBasis& basis, const ReceiverSettings& settings) {
  return !basis.noise_shares.empty() || (settings.has_threshold() && !traits_of(settings).needs_noise_power);
}

Projector::Projector(const ProjectionBasis& basis, int antennas)
    : parts_(basis.parts),
      filters_(first_columns(basis.filters, period_of(basis.filters))),
      noise_filters_(basis.noise_shares.size(), kSubcarriersPerPrb, [&](int f, int k) { return basis.filters(f, k); }),
      sums_(filters_.columns() * parts_.size() * antennas) {
  if (basis.noise_shares.empty()) return;
  size_t contrasts = 0;
  for (size_t p = 0; p < parts_.size() / 2; ++p) contrasts += (parts_[p].size() - 1) * antennas;
  contrasts_.resize(kSubcarriersPerPrb * contrasts);
  filtered_contrasts_.resize(noise_filters_.rows() * contrasts);
}

PUCCHSIM_WIDE RealLanes Projector::project(ConstElements reference, const Grid& grid, Elements projections) {
  RealLanes energy{};
  simd::Despread out{{sums_.data(), parts_.size() * grid.planes()},
                     {contrasts_.data(), contrasts_.size() / kSubcarriersPerPrb},
                     filters_.columns()};
  for (size_t p = 0; p < parts_.size(); ++p) {
    if (2 * p == parts_.size()) {  // where the pilots end
      pilot_energy_ = energy;
      out.contrasts = {};
    }
    simd::add_despread(parts_[p], reference.data(), grid, out, energy);
    out.sums.rows += grid.planes();
    if (out.contrasts.stride > 0) out.contrasts.rows += grid.planes() * (parts_[p].size() - 1);
  }
  simd::matrix_product(filters_, sums_, projections);
  return energy;
}

PUCCHSIM_WIDE void Projector::split_pilots(ConstElements projections, std::span<RealLanes> energies) {
  RealLanes& outside = energies[0] = pilot_energy_;
  const size_t block = projections.size() / filters_.rows();
  for (int f = 0; f < filters_.rows(); ++f) outside = outside - simd::energy(projections.subspan(f * block, block / 2));
  simd::matrix_product(noise_filters_, contrasts_, filtered_contrasts_);
  const size_t count = contrasts_.size() / kSubcarriersPerPrb;
  for (int f = 0; f < noise_filters_.rows(); ++f) {
    energies[1 + f] = simd::energy(ConstElements(filtered_contrasts_).subspan(f * count, count));
    outside = outside - energies[1 + f];
  }
}

}  // namespace pucchsim
