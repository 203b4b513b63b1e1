#pragma once

#include "receivers/projected/projected_receiver.h"

namespace pucchsim {

/// The suppression of users whose waveforms are orthogonal to ours and to each other's, on projections. It leaves our
/// correlations alone, and takes each user's strongest waveform out of the energy.
class OrthogonalUsers {
 public:
  /// All users have the parts of `basis`, and a filter for each of their waveforms.
  OrthogonalUsers(const ReceiverConfig& config, const ProjectionBasis& basis);

  /// What is left of the known users' projections.
  RealLanes energy_left(std::span<const ConstElements> of_users);

 private:
  std::vector<int> senders_;
  size_t block_;           ///< the projections of one waveform
  Coefficients to_gains_;  ///< adds the parts on which a user has one gain
  ElementBuffer gains_;
};

}  // namespace pucchsim
