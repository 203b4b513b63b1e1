#pragma once

#include "sim/link/grid/estimate_error.h"
#include "sim/link/grid/ue.h"
#include "sim/link/reduced/projector.h"

namespace pucchsim {

/// The signals of the reduced path: all that arrives but the white noise, as the receivers' bases see it.
class SignalSource {
 public:
  virtual ~SignalSource() = default;

  // As in LinkPath.
  virtual void use_pair(GroupPair /*pair*/) {}
  virtual void draw(const Draws& draws, bool wanted) = 0;
  virtual const Payload& payload(int user) const = 0;
  virtual const WeightLanes& weights() const = 0;

  /// At one SNR point, perhaps with one user in DTX. Valid until the next draw, or the next point.
  virtual const Projected& arrival(int point, int silent) = 0;

  /// If the wanted signal is drawn with the noise, in place of arriving: what makes both from white normals.
  virtual const Coefficients* colouring(int /*point*/) const { return nullptr; }

  /// What a decision on that arrival stands for.
  virtual const Decision& relabelled(const Decision& decision) { return decision; }

  /// Of the wanted user's ProjectedReceiver::estimate().
  virtual EstimateError estimate_error(ConstElements /*estimate*/) { return {}; }
};

/// Computes the signals on the grid, and projects them. It has a ProjectionBasis for each decoded user.
///
/// With `leaves_out_wanted`, what arrives is the interference alone, despread with what the wanted user has sent.
std::unique_ptr<SignalSource> grid_source(const Setup& setup, Domain domain, const std::vector<ProjectionBasis>& bases,
                                          bool leaves_out_wanted = false);

/// Where the wanted_needs_no_grid(): goes from its channel's modes straight to the projections.
std::unique_ptr<SignalSource> mode_source(const Setup& setup, Domain domain, const ProjectionBasis& basis);

}  // namespace pucchsim
