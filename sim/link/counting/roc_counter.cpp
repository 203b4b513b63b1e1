#include "sim/link/counting/roc_counter.h"

#include <numeric>
#include <utility>

namespace pucchsim {
namespace {

RealLanes counted(const RealLanes& events, const Batch& batch, const WeightLanes* weights) {
  return each_lane([&](int i) {
    if (i < batch.first_lane || i >= batch.end_lane) return 0.F;
    return weights != nullptr ? static_cast<float>((*weights)[i] * events[i]) : events[i];
  });
}

double take_sum(RealLanes& lanes) {
  const RealLanes taken = std::exchange(lanes, {});
  return std::accumulate(taken.begin(), taken.end(), 0.0);
}

}  // namespace

RocCounter::RocCounter(const PayloadLayout& layout, const Threshold& threshold)
    : bits_(layout.alarm_bits()),
      threshold_(threshold),
      lower_rungs_(std::ranges::lower_bound(threshold.ladder, threshold.value) - threshold.ladder.begin()),
      nothing_(layout.size()),
      misses_(threshold.ladder.size() + 1),
      miss_thresholds_(threshold.ladder),
      false_alarms_(threshold.ladder.size()) {
  miss_thresholds_.push_back(HUGE_VALF);
}

size_t RocCounter::first_rung(const Batch& batch) const {
  constexpr uint64_t kWholeBatches = 1024;
  constexpr uint64_t kThenOneIn = 23;  // a prime, so that these meet every slot of the frame
  return batch.number < kWholeBatches || batch.number % kThenOneIn == 0 ? 0 : lower_rungs_;
}

float RocCounter::dtx_floor(const Batch& batch) const {
  return first_rung(batch) < lower_rungs_ ? std::min(threshold_.ladder.front(), threshold_.low) : threshold_.low;
}

void RocCounter::add_sent(const Batch& batch, const Payload& sent, const Decision& decision,
                          const WeightLanes* weights) {
  simd::compare_bits(sent.words, decision.bits.words, bits_, decision.metric, -HUGE_VALF, counts_);
  if (weights != nullptr || !batch.is_whole()) {
    counts_.lost = counted(counts_.lost, batch, weights);
    counts_.ones = counted(counts_.ones, batch, weights);
  }
  simd::add_by_threshold(miss_thresholds_, decision.metric, counts_.lost, counts_.ones, misses_);
}

PUCCHSIM_WIDE void RocCounter::add_dtx(const Batch& batch, const Decision& decision, const WeightLanes* weights) {
  const size_t first = first_rung(batch);
  dtx_trials_ += batch.end_lane - batch.first_lane;
  if (first == 0) lower_dtx_trials_ += batch.end_lane - batch.first_lane;
  const float floor = dtx_floor(batch);
  if (!any_above(decision.metric, floor)) return;
  simd::compare_bits(nothing_.words, decision.bits.words, bits_, decision.metric, floor, counts_);
  if (weights != nullptr || !batch.is_whole()) counts_.gained = counted(counts_.gained, batch, weights);
  simd::add_by_threshold(std::span(threshold_.ladder).subspan(first), decision.metric, counts_.gained, {},
                         std::span(false_alarms_).subspan(first));
}

void RocCounter::flush(UserTally& tally) {
  const double sent = take_sum(misses_.back());
  for (size_t rung = 0; rung < false_alarms_.size(); ++rung) {
    tally.misses.push_back({take_sum(misses_[rung]), sent});
    tally.false_alarms.push_back(
        {take_sum(false_alarms_[rung]), bits_ * (rung < lower_rungs_ ? lower_dtx_trials_ : dtx_trials_)});
  }
  dtx_trials_ = lower_dtx_trials_ = 0;
}

}  // namespace pucchsim
