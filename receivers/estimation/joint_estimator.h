#pragma once

#include "receivers/estimation/channel_estimator.h"

namespace pucchsim {

/// Tells apart the pilots of users that share their elements, wherever in the prefix each arrives.
///
/// The joint LMMSE fit is that in which each user's is the LMMSE fit to what the others leave. So the users are fitted
/// in turn (Fessler and Hero, 1994), and their gains and the noise power are measured anew after every round.
class JointEstimator {
 public:
  /// The users are config.co_scheduled, and last our own.
  explicit JointEstimator(const ReceiverConfig& config);

  void prepare(const References& references);
  /// Takes the pilots of all users out of the grid.
  void cancel_all(Grid& grid);
  /// After that, adds a user's pilots to a grid with this weight.
  void add(int user, float weight, Grid& grid) const;

  RealLanes noise_power() const { return noise_power_; }
  /// About how many dimensions of a pilot symbol go with the other users.
  int lost_pilots() const { return lost_pilots_; }

 private:
  struct User {
    int sender = 0;
    Allocation allocation;
    ChannelEstimator estimator;
    const Grid* fitted = nullptr;
    RealLanes noise_over_gain{};
  };

  void measure(const Grid& rest);

  std::vector<User> users_;
  std::vector<int> sampled_;
  bool are_orthogonal_;  ///< in a flat channel
  int lost_pilots_ = 0;
  RealLanes noise_power_{};
};

}  // namespace pucchsim
