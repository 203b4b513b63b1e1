#include "sim/link/counting/outcome.h"

namespace pucchsim {

Outcome::Outcome(const PayloadLayout& layout)
    : blocks(all_lanes(1.F)),
      bits(all_lanes<float>(layout.bits)),
      negative_srs(blocks),
      layout_(layout),
      nothing_(layout.size()) {}

PUCCHSIM_WIDE void Outcome::score_sent(const Payload& sent, const Decision& decision, float threshold) {
  simd::compare_bits(sent.words, decision.bits.words, layout_.bits, decision.metric, threshold, counts_);
  acks = counts_.ones;
  nacks = counts_.zeros;
  missed_acks = counts_.lost;
  false_acks = counts_.gained;
  bit_errors = counts_.wrong;
  block_errors = counts_.failed;
  if (layout_.has_crc()) {
    pending_ =
        each_lane([&](int i) { return decision.crc_passed[i] != 0 && decision.metric[i] > threshold ? 0.F : 1.F; });
    undetected = block_errors - block_errors * pending_;
    block_errors = undetected + pending_;
    transmissions = blocks;
    delivered = blocks - block_errors;
  }
  if (!layout_.has_sr) return;

  simd::compare_bits(sent.words, decision.bits.words, layout_.size(), decision.metric, threshold, counts_);
  positive_srs = counts_.ones - acks;
  missed_srs = counts_.lost - missed_acks;
  if (layout_.is_lone_sr()) {  // a negative one is DTX
    blocks = positive_srs;
    block_errors = missed_srs;
    return;
  }
  negative_srs = blocks - positive_srs;
  false_srs = counts_.gained - false_acks;
  block_errors = counts_.failed;
}

void Outcome::score_retransmission(const Payload& sent, const Decision& decision) {
  simd::compare_bits(sent.words, decision.bits.words, layout_.bits, decision.metric, -HUGE_VALF, counts_);
  transmissions = transmissions + pending_;
  pending_ = select(decision.crc_passed, RealLanes{}, pending_);
  delivered = select(decision.crc_passed, blocks - counts_.failed, RealLanes{});
}

PUCCHSIM_WIDE void Outcome::score_dtx(const Decision& decision, float threshold) {
  // Every bit that is read as 1 is a false one.
  simd::compare_bits(nothing_.words, decision.bits.words, layout_.alarm_bits(), decision.metric, threshold, counts_);
  (layout_.is_lone_sr() ? false_srs : acks_in_dtx) = counts_.gained;
}

}  // namespace pucchsim
