#include "sequences/search/workers.h"

#include <algorithm>
#include <atomic>
#include <future>

namespace pucchsim::search {

int run_tasks(int count, int threads, const StopTest& stop, const std::function<void(int)>& task) {
  std::atomic<int> next = 0;
  const auto work = [&] {
    while (!stop()) {
      const int index = next++;
      if (index >= count) return;
      task(index);
    }
  };
  std::vector<std::future<void>> others;
  for (int i = 1; i < std::min(threads, count); ++i) others.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void>& other : others) other.get();
  return std::min(next.load(), count);
}

TaskDraws::TaskDraws(uint64_t seed, DrawPurpose purpose, uint64_t task) {
  std::seed_seq words{seed, seed >> 32, static_cast<uint64_t>(purpose), task, task >> 32};
  engine_.seed(words);
}

}  // namespace pucchsim::search
