#pragma once

#include "receivers/detectors/correlator.h"
#include "receivers/combining/rejection.h"
#include "receivers/combining/subspace.h"

namespace pucchsim {

/// IRC for a format with a codebook. The covariance of each hop is that of what our own waveform cannot explain in any
/// channel within the prefix. Each symbol is fitted alone, so that neither Doppler nor the data is taken for
/// interference.
class ControlIrc {
 public:
  explicit ControlIrc(const ReceiverConfig& config);

  void prepare(const Grid& references);

  /// The grid with its interference rejected. Valid until the next call.
  const Grid& reject(const Grid& received);

  /// The channel as it appears in that grid. Valid until the next call.
  const Grid& follow(const Grid& channel);

 private:
  Region region(int hop) const;
  IntLanes likeliest_waveforms(const Grid& received);
  void span_own_signal(const IntLanes& waveforms);

  Allocation allocation_;
  std::vector<int> waveforms_;  ///< by payload
  Correlator correlator_;
  Grid modes_;  ///< of the generic prior
  std::vector<Rejection> rejections_;

  const Grid* references_ = nullptr;
  std::vector<Subspace> own_;  ///< by symbol
  RowBuffer reference_;
  RowBuffer vector_;
  Grid received_;
  Grid channel_;
};

}  // namespace pucchsim
