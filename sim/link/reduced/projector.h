#pragma once

#include "dsp/grid.h"
#include "receivers/projected/projected_receiver.h"

namespace pucchsim {

/// The projections of a grid, and the norm of its rest in each of some orthogonal spaces.
///
/// The first space has all that the others leave. A ProjectionBasis with noise_shares has more, all on the pilot
/// symbols: one for what lies outside those filters, and then one behind each of them.
struct Projected {
  ElementBuffer projections;  ///< of each decoded user in turn
  std::vector<RealLanes> residuals;
};

/// The dimensions of those spaces.
std::vector<int> residual_dimensions(const std::vector<ProjectionBasis>& bases, const ReceiverConfig& config);

/// Whether any receiver looks at the residuals.
bool reads_residuals(const ProjectionBasis& basis, const ReceiverSettings& settings);

/// Takes the projections of one ProjectionBasis.
class Projector {
 public:
  Projector(const ProjectionBasis& basis, int antennas);

  size_t size() const { return sums_.size() / filters_.columns() * filters_.rows(); }

  /// Returns the energy of the parts. Without a reference, nothing is despread.
  RealLanes project(ConstElements reference, const Grid& grid, Elements projections);

  /// After that, with noise_shares: the energy in each space of the pilots.
  void split_pilots(ConstElements projections, std::span<RealLanes> energies);

 private:
  std::vector<std::vector<int>> parts_;
  Coefficients filters_;
  Coefficients noise_filters_;

  ElementBuffer sums_;       ///< [subcarrier][part][antenna]
  ElementBuffer contrasts_;  ///< likewise: how the symbols of the pilots' parts differ from each other
  ElementBuffer filtered_contrasts_;
  RealLanes pilot_energy_{};
};

}  // namespace pucchsim
