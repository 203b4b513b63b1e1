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

  /// With HARQ, after receive() and each transmission before this one: the decision on all of them together.
  virtual const Decision& receive_again(int user, int point, int /*transmission*/) { return receive(user, point); }

  /// For a receiver that gives an estimate: of the last receive().
  virtual EstimateError estimate_error(int /*user*/) { return {}; }
};

/// Simulates every resource element, and so can hand out what a receiver would get.
class GridPath : public LinkPath {
 public:
  /// From the next draw on, channel() gives each user's.
  virtual void keep_channels() = 0;
  virtual const Grid& channel(int user) const = 0;
  virtual Observation observe(int user, int point, bool dtx) = 0;
  virtual const Schedule& schedule(int user) const = 0;
};

std::unique_ptr<GridPath> grid_path(const Setup& setup, Domain domain);

/// Draws only what the receiver reads. For a curve without a reduction_obstacle().
std::unique_ptr<LinkPath> reduced_path(const Setup& setup, Domain domain);

inline std::unique_ptr<LinkPath> make_path(const Setup& setup, EnginePath path, Domain domain) {
  if (path == EnginePath::grid) return grid_path(setup, domain);
  return reduced_path(setup, domain);
}

}  // namespace pucchsim
