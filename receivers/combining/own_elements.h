#pragma once

#include "receivers/estimation/joint_estimator.h"

namespace pucchsim {

/// 1 on the subcarriers of the user's data, and 0 on those of the other covers.
std::vector<float> data_comb_mask(const Allocation& allocation);

/// Takes out of a grid what can be told from the user's own signal element by element: the pilots of the known users,
/// and in format 4 the combs of the other covers.
class OwnElements {
 public:
  explicit OwnElements(const ReceiverConfig& config);

  void prepare(const References& references);

  /// Valid until the next call.
  const Grid& of(const Grid& received);
  /// After that: the grid with the pilots of one of config.co_scheduled in place of ours. Valid until the next call.
  const Grid& of_other(int index);

  /// The dimensions of noise that are left on one antenna, and those that each DMRS symbol has lost.
  int dimensions() const { return dimensions_; }
  int lost_pilots() const { return joint_ ? joint_->lost_pilots() : 0; }
  /// Where there are known users: what their joint fit has left.
  std::optional<RealLanes> noise_power() const { return joint_ ? std::optional(joint_->noise_power()) : std::nullopt; }

 private:
  Allocation allocation_;
  int others_;
  std::vector<float> comb_;
  std::optional<JointEstimator> joint_;
  int dimensions_;

  Grid cleared_;
  Grid of_other_;
};

}  // namespace pucchsim
