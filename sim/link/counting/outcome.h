#pragma once

#include "receivers/receiver.h"
#include "sim/link/grid/estimate_error.h"

namespace pucchsim {

/// What happened to one user in each trial of a batch, as the counts that metrics are made of.
///
/// TS 38.104 8.3.1 counts by the bit. A DTX decision reads as NACK and as a negative SR.
struct Outcome {
  RealLanes blocks{};
  RealLanes block_errors{};
  RealLanes undetected{};  ///< blocks that were taken as received, and are wrong
  RealLanes bits{};
  RealLanes bit_errors{};
  RealLanes acks{};
  RealLanes missed_acks{};
  RealLanes nacks{};
  RealLanes false_acks{};
  RealLanes acks_in_dtx{};
  RealLanes positive_srs{};
  RealLanes missed_srs{};
  RealLanes negative_srs{};
  RealLanes false_srs{};
  RealLanes transmissions{};  ///< of a transport block, until its CRC passed
  RealLanes delivered{};
  RealLanes estimate_error{};
  RealLanes channel_energy{};

  explicit Outcome(const PayloadLayout& layout);

  /// Each of these fills its own fields. A user is heard if its detection metric exceeds the threshold.
  void score_sent(const Payload& sent, const Decision& decision, float threshold);
  /// After score_sent(), for as long as a transport block is_pending() in any trial.
  void score_retransmission(const Payload& sent, const Decision& decision);
  bool is_pending() const { return any_above(pending_, 0); }
  void score_dtx(const Decision& decision, float threshold);
  void score_estimate(const EstimateError& sums) {
    estimate_error = sums.error;
    channel_energy = sums.channel_energy;
  }

 private:
  PayloadLayout layout_;
  RealLanes pending_{};  ///< 1 where the CRC has failed
  Payload nothing_;
  simd::BitCounts counts_{};
};

}  // namespace pucchsim
