#pragma once

#include "sim/link/link.h"

namespace pucchsim {

/// Counts one user's missed and false ACKs (or lone SRs) at every threshold of a ladder, for one point.
class RocCounter {
 public:
  RocCounter(const PayloadLayout& layout, const Threshold& threshold);

  /// Down to which detection metric this batch's DTX must be decoded. Under the operating threshold, false alarms are
  /// common and decoding them all would be costly, so after the first batches only some are looked at.
  float dtx_floor(const Batch& batch) const;

  /// `weights` may be null.
  void add_sent(const Batch& batch, const Payload& sent, const Decision& decision, const WeightLanes* weights);
  void add_dtx(const Batch& batch, const Decision& decision, const WeightLanes* weights);

  /// Moves the counts into the tally.
  void flush(UserTally& tally);

 private:
  size_t first_rung(const Batch& batch) const;

  int bits_;
  Threshold threshold_;
  size_t lower_rungs_;  ///< those under the operating threshold
  Payload nothing_;
  simd::BitCounts counts_{};

  std::vector<RealLanes> misses_;  ///< by rung, and last the ACKs that were sent
  std::vector<float> miss_thresholds_;
  std::vector<RealLanes> false_alarms_;
  double dtx_trials_ = 0;
  double lower_dtx_trials_ = 0;
};

}  // namespace pucchsim
