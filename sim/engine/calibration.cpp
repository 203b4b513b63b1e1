#include "sim/engine/calibration.h"

#include "sim/link/threshold.h"

namespace pucchsim {
namespace {

/// The `count` largest of many values, in bounded memory. They do not depend on the order of arrival.
class Largest {
 public:
  explicit Largest(size_t count) : count_(count) {}

  float floor() const { return floor_; }

  void offer(float value) {
    if (value <= floor_) return;
    values_.push_back(value);
    if (values_.size() == 2 * count_) prune();
  }

  void absorb(const Largest& other) {
    for (const float value : other.values_) offer(value);
  }

  /// Drops the others, and returns the smallest of those kept.
  float prune() {
    std::ranges::nth_element(values_, values_.begin() + count_ - 1, std::greater());
    values_.resize(count_);
    return floor_ = values_.back();
  }

 private:
  size_t count_;
  float floor_ = -HUGE_VALF;
  std::vector<float> values_;
};

std::vector<float> calibrate(const Setup& dtx, ThreadPool& pool, const std::atomic<bool>& cancel) {
  if (const std::optional<float> exact = exact_threshold(dtx)) return {*exact};
  constexpr uint64_t kBatchesPerJob = 256;
  const uint64_t batches = calibration_batches(dtx);
  const size_t points = dtx.snr_db.size();
  const Largest empty(std::llround(alarm_probability(dtx) * batches * kLanes));
  std::vector<std::unique_ptr<LinkPath>> paths(pool.size());
  std::vector<std::vector<Largest>> largest(pool.size(), std::vector(points, empty));
  pool.run((batches - 1) / kBatchesPerJob + 1, [&](size_t job, int worker) {
    if (!paths[worker]) paths[worker] = calibration_path(dtx);
    for (uint64_t batch = job * kBatchesPerJob; batch < std::min(batches, (job + 1) * kBatchesPerJob) && !cancel;
         ++batch) {
      paths[worker]->draw({dtx.seed, batch}, false);
      for (int point = 0; point < points; ++point) {
        const RealLanes metric = paths[worker]->receive_dtx(0, point, HUGE_VALF).metric;
        if (!any_above(metric, largest[worker][point].floor())) continue;
        for (const float value : metric) largest[worker][point].offer(value);
      }
    }
  });
  std::vector<float> thresholds;
  for (size_t point = 0; point < points && !cancel; ++point) {
    for (int worker = 1; worker < pool.size(); ++worker) largest[0][point].absorb(largest[worker][point]);
    thresholds.push_back(largest[0][point].prune());
  }
  return thresholds;
}

}  // namespace

std::vector<float> Calibration::thresholds(const Setup& setup, ThreadPool& pool, const std::atomic<bool>& cancel) {
  if (!setup.receiver.dtx_to_ack) return {};
  const Setup dtx = noise_only(setup);
  auto known = std::ranges::find(known_, dtx, [](const auto& entry) -> const Setup& { return entry.first; });
  if (known == known_.end()) {
    std::vector<float> found = calibrate(dtx, pool, cancel);
    if (cancel) return {};
    known = known_.emplace(known, dtx, std::move(found));
  }
  return known->second.size() == 1 ? std::vector(setup.snr_db.size(), known->second.front()) : known->second;
}

}  // namespace pucchsim
