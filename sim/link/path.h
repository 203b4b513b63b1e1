#pragma once

#include "sim/link/grid/estimate_error.h"
#include "sim/scenario/setup.h"

namespace pucchsim {

/// Takes one batch of trials from the payloads to the receiver's decisions. Users are numbered as in Setup.
class LinkPath {
 public:
  virtual ~LinkPath() = default;

  /// For the draws that follow; see fix_groups().
  virtual void use_pair(GroupPair /*pair*/) {}

  /// Draws the payloads, the channels and the noise. Without `wanted`, only receive_dtx() may follow.
  virtual void draw(const Draws& draws, bool wanted = true) = 0;

  virtual const Payload& payload(int user) const = 0;
  /// Each trial's importance weight, for that user's counts.
  virtual const WeightLanes& weights(int user) const = 0;

  /// A decision is valid until the next one for that user.
  virtual const Decision& receive(int user, int point) = 0;
  /// With that user in DTX and all else as it was. The bits may be left out if no trial's metric exceeds `floor`.
  virtual const Decision& receive_dtx(int user, int point, float floor) = 0;

  /// For a receiver that gives an estimate: of the last receive().
  virtual EstimateError estimate_error(int /*user*/) { return {}; }

  /// On the grid path, in place of a decision: what arrives, what the user was assigned, and its channel, from the
  /// draw after keep_channels() on.
  virtual void keep_channels() {}
  virtual const Grid* channel(int /*user*/) const { return nullptr; }
  virtual Observation observe(int /*user*/, int /*point*/, bool /*dtx*/) { return {}; }
  virtual const Schedule* schedule(int /*user*/) const { return nullptr; }
};

/// Simulates every resource element.
std::unique_ptr<LinkPath> grid_path(const Setup& setup, Domain domain);

/// Draws only what the receiver reads. For a curve without a reduction_obstacle().
std::unique_ptr<LinkPath> reduced_path(const Setup& setup, Domain domain);

inline std::unique_ptr<LinkPath> make_path(const Setup& setup, EnginePath path, Domain domain) {
  return path == EnginePath::grid ? grid_path(setup, domain) : reduced_path(setup, domain);
}

}  // namespace pucchsim
