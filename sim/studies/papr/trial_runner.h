#pragma once

#include <string_view>

#include "dsp/thread_pool.h"
#include "sim/scenario/setup.h"
#include "transmitters/waveform/source.h"

namespace pucchsim {

/// How a study is stopped and watched from outside.
struct Monitor {
  const std::atomic<bool>& cancel;
  std::function<void(std::string_view stage, double share_done)> report;  ///< optional; on the calling thread
};

/// Runs the trials of one curve in blocks. One thread sums a block in order, so no sum depends on the number of
/// threads; and blocks are independent, so their scatter gives the intervals.
class TrialRunner {
 public:
  static constexpr int kMostBlocks = 64;

  TrialRunner(const Setup& setup, ThreadPool& pool, const Monitor& monitor)
      : setup_(setup), pool_(pool), monitor_(monitor), sources_(pool.size()) {}

  const Setup& setup() const { return setup_; }
  bool cancelled() const { return monitor_.cancel; }

  /// Calls add(sums, occasion) for each trial, and returns the sums of each block. A cancelled run has fewer trials.
  template <typename Sums, typename Add>
  std::vector<Sums> run(std::string_view stage, uint64_t trials, const Add& add) {
    std::vector<Sums> blocks(std::min<uint64_t>(trials, kMostBlocks));
    std::atomic<uint64_t> done = 0;
    pool_.run(blocks.size(), [&](size_t block, int worker) {
      std::unique_ptr<WaveformSource>& source = sources_[worker];
      if (!source) source = make_source(setup_.carrier, setup_.signal, setup_.mimo, setup_.seed);
      const uint64_t end = trials * (block + 1) / blocks.size();
      for (uint64_t trial = trials * block / blocks.size(); trial < end && !cancelled(); ++trial) {
        add(blocks[block], source->occasion(trial));
        const double share = static_cast<double>(++done) / trials;
        if (worker == 0 && monitor_.report) monitor_.report(stage, share);
      }
    });
    return blocks;
  }

 private:
  const Setup& setup_;
  ThreadPool& pool_;
  const Monitor& monitor_;
  std::vector<std::unique_ptr<WaveformSource>> sources_;  ///< by worker
};

}  // namespace pucchsim
