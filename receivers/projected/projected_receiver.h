#pragma once

#include "dsp/matrix.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// All that a receiver reads of a grid, besides its energy. With the first waveform r of the codebook, the
/// projection of antenna a on filter f in part p is
///     sum over the symbols l of p and the subcarriers k of  filters(f, k) conj(r(l, k)) y(a, l, k) / sqrt(|p|).
/// They are orthonormal, and are kept as [filter][part][antenna].
struct ProjectionBasis {
  std::vector<std::vector<int>> parts;  ///< the unmodulated symbols of each group, and then the modulated ones
  ComplexMatrix filters;

  /// For a receiver that measures the noise on each pilot symbol: how much of the energy behind each of the first
  /// filters it takes for noise. It takes all of the rest.
  std::vector<double> noise_shares;

  int size(int antennas) const { return filters.rows() * static_cast<int>(parts.size()) * antennas; }
};

/// The exact reduction of an Observation to the projections that a receiver reads.
struct ProjectedObservation {
  ConstElements projections;
  std::span<const ConstElements> of_users;  ///< those of every decoded user
  RealLanes other_energy{};                 ///< received outside all of those
  RealLanes pilot_noise{};                  ///< what ProjectionBasis::noise_shares take of the pilots, outside them
  std::optional<float> noise_power;
  float floor = -HUGE_VALF;  ///< as in an Observation
};

/// Decides on projections as its Receiver does on the grid.
class ProjectedReceiver {
 public:
  virtual ~ProjectedReceiver() = default;
  const ProjectionBasis& basis() const { return basis_; }
  /// Valid until the next call.
  virtual const Decision& receive(const ProjectedObservation& observation) = 0;
  /// With gives_estimate: the projections of the last estimate, in the modulated parts.
  virtual ConstElements estimate() const { return {}; }

 protected:
  ProjectionBasis basis_;
  Decision decision_{Payload(1)};
};

std::unique_ptr<ProjectedReceiver> projected_correlation(const ReceiverConfig& config);
std::unique_ptr<ProjectedReceiver> projected_coherent(const ReceiverConfig& config);

}  // namespace pucchsim
