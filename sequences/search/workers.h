#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "dsp/random.h"

namespace pucchsim::search {

/// Whether to stop now. Any thread may ask, and once true it stays true.
using StopTest = std::function<bool()>;

inline bool never_stop() {
  return false;
}

/// Runs task(0) .. task(count - 1) on `threads` threads, and starts no more once `stop` holds.
/// Returns n such that exactly the first n ran. An exception of a task is thrown again here.
int run_tasks(int count, int threads, const StopTest& stop, const std::function<void(int)>& task);

enum class DrawPurpose { order, descent, subsets, selection };

/// Draws that depend on the seed, their purpose and the task alone, and so not on the threads.
class TaskDraws {
 public:
  TaskDraws(uint64_t seed, DrawPurpose purpose, uint64_t task)
      : engine_({seed, task, static_cast<uint32_t>(purpose)}, Purpose::search) {}

  /// 0 .. count - 1, and 0 where there is no choice.
  int below(size_t count);

  template <typename Item>
  void shuffle(std::vector<Item>& items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  StreamEngine engine_;
};

}  // namespace pucchsim::search
