#pragma once

#include "receivers/combining/rejection.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// IRC for every format: makes noise and interference white, with power 1.
///
/// Each window and every two PRBs have a covariance of their own, since an interferer's direction changes with
/// frequency, and so may the interferer. Of control information, a symbol that is then still much louder than the
/// others gets less weight.
class Whitening {
 public:
  explicit Whitening(const ReceiverConfig& config);

  /// `residual` is of the whole grid if there is a codebook, else NoiseEstimator::residual(). Valid until the next
  /// call.
  const Grid& whiten(const Grid& references, const Grid& received, const Residual& residual);
  /// Of that grid.
  const RealLanes& energy() const { return energy_; }
  /// Does the same to a channel. `out` is a Grid::constant() if that is one, unless symbols have weights.
  void follow(const Grid& channel, Grid& out) const;

 private:
  struct Part {
    Region elements;
    Region samples;  ///< in the residual
    Rejection rejection;
    RealLanes noise_power{};
    std::vector<RealLanes> gains = {};  ///< by symbol; none if all are 1
  };

  void share_noise();
  void spare_the_user(const Grid& references, const Grid& received);
  void weigh_symbols(Part& part, const Residual& residual);

  Allocation allocation_;
  bool weighs_symbols_;
  float ignored_share_;
  std::vector<Part> parts_;
  std::vector<RealLanes> energies_;  ///< of one part, by symbol
  std::vector<RealLanes> loudness_;
  std::vector<RealLanes> loudness_of_residual_;
  ElementBuffer matched_;
  Grid whitened_;
  RealLanes energy_{};
};

}  // namespace pucchsim
