#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <cstdint>
#include <functional>
#include <vector>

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
  TaskDraws(uint64_t seed, DrawPurpose purpose, uint64_t task);

  /// 0 .. count - 1. The scaling is spelt out, since the recorded commands of the shipped sets repeat only with this
  /// one.
  int below(size_t count) { return static_cast<int>((engine_() >> 32) * count >> 32); }

  template <typename Item>
  void shuffle(std::vector<Item>& items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  boost::random::mt19937_64 engine_;
};

}  // namespace pucchsim::search
