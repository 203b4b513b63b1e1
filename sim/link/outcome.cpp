#include "sim/link/outcome.h"

namespace pucchsim {

Outcome::Outcome(const PayloadLayout& layout)
    : blocks(all_lanes(1.F)),
      bits(all_lanes<float>(layout.bits)),
      negative_srs(blocks),
      layout_(layout),
      nothing_(layout.size()) {}

void Outcome::score_sent(const Payload& sent, const Decision& decision, float threshold) {
  simd::compare_bits(sent.words, decision.bits.words, layout_.bits, decision.metric, threshold, counts_);
  acks = counts_.ones;
  nacks = counts_.zeros;
  missed_acks = counts_.lost;
  false_acks = counts_.gained;
  bit_errors = counts_.wrong;
  block_errors = counts_.failed;
  if (layout_.has_crc())
    undetected = each_lane([&](int i) { return decision.metric[i] > threshold ? block_errors[i] : 0; });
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

void Outcome::score_dtx(const Decision& decision, float threshold) {
  // Every bit that is read as 1 is a false one.
  simd::compare_bits(nothing_.words, decision.bits.words, layout_.alarm_bits(), decision.metric, threshold, counts_);
  (layout_.is_lone_sr() ? false_srs : acks_in_dtx) = counts_.gained;
}

void Outcome::score_estimate(const Allocation& allocation, const Grid& estimate, const Grid& channel) {
  estimate_error = channel_energy = {};
  for (int a = 0; a < channel.layers(); ++a) {
    for (int l = 0; l < allocation.symbol_count(); ++l) {
      if (!allocation.symbols[l].has_data) continue;
      // In formats 0 and 2, the data lies between the pilots; a lone SR is all pilots, and is measured on those.
      const bool between = allocation.symbols[l].has_pilots && allocation.pilot_spacing > 1;
      const int step = between ? allocation.pilot_spacing : allocation.subcarriers + 1;
      for (int pilot = between ? allocation.pilot_offset - step : -1; pilot + 1 < allocation.subcarriers;
           pilot += step) {
        const int first = std::max(pilot + 1, 0);
        const int count = std::min(pilot + step, allocation.subcarriers) - first;
        const ConstRows truth = channel.at(a, l).subspan(first, count);
        estimate_error = estimate_error + simd::distance(estimate.at(a, l).subspan(first, count), truth);
        channel_energy = channel_energy + simd::energy(truth);
      }
    }
  }
}

}  // namespace pucchsim
