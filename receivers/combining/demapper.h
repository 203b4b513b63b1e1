#pragma once

#include "dsp/data_mapping.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// From a grid and a channel estimate to the LLRs of the coded bits: combining, MMSE equalisation and demapping.
class SoftDemapper {
 public:
  /// `comb` is that of OwnElements.
  SoftDemapper(const ReceiverConfig& config, std::vector<float> comb);

  /// Still scrambled, and over 4 / spreading. `errors` is the estimate's error variance over the noise
  /// power, by symbol; empty if it has none. Valid until the next call.
  std::span<RealLanes> llrs(const Grid& received, const Grid& estimate, const RealLanes& noise_power,
                            std::span<const RealLanes> errors);

  /// The mean of each modulation symbol under the last LLRs, without regard to the code.
  void expected_symbols(Rows out) const;

 private:
  Allocation allocation_;
  DataMapping mapping_;
  std::vector<float> comb_;

  RowBuffer combined_;
  RowBuffer gains_;
  RowBuffer symbols_;
  RowBuffer sums_;  ///< over the slots of a repetition
  std::vector<RealLanes> llrs_;
};

}  // namespace pucchsim
