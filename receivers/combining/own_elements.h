#pragma once

#include "receivers/combining/subspace.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// 1 on the subcarriers of the user's data, and 0 on those of the other covers.
std::vector<float> data_comb_mask(const Allocation& allocation);

/// Takes the other covers of format 4 out of a grid. Their data lies on other combs, which are cleared. The DMRS of
/// those that the receiver knows is projected out, for the channels that the generic prior finds likeliest.
class OwnElements {
 public:
  explicit OwnElements(const ReceiverConfig& config);

  /// Takes References::of_senders.
  void know(std::span<const Grid* const> references);

  /// Valid until the next call.
  const Grid& of(const Grid& received);

  /// The dimensions of noise that are left on one antenna, and those that each DMRS symbol has lost.
  int dimensions() const { return dimensions_; }
  int lost_pilots() const { return static_cast<int>(senders_.size()) * modes_.symbols(); }

 private:
  Allocation allocation_;
  std::vector<int> senders_;
  std::vector<float> comb_;
  Grid modes_;
  int dimensions_;

  std::vector<Subspace> others_;  ///< by symbol
  RowBuffer vector_;
  Grid cleared_;
};

}  // namespace pucchsim
