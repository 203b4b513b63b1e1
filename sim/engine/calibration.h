#pragma once

#include <atomic>

#include "dsp/thread_pool.h"
#include "sim/scenario/setup.h"

namespace pucchsim {

/// Finds DTX thresholds, and remembers them for other curves with the same receiver.
class Calibration {
 public:
  /// One for each SNR point; none for a curve without a threshold, or if `cancel` was set.
  std::vector<float> thresholds(const Setup& setup, ThreadPool& pool, const std::atomic<bool>& cancel);

 private:
  std::vector<std::pair<Setup, std::vector<float>>> known_;
};

}  // namespace pucchsim
