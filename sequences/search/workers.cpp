#include "sequences/search/workers.h"

#include <algorithm>
#include <atomic>
#include <boost/random/seed_seq.hpp>

#include "dsp/thread_pool.h"

namespace pucchsim::search {

int run_tasks(int count, int threads, const StopTest& stop, const std::function<void(int)>& task) {
  std::atomic<int> next = 0;
  ThreadPool pool(std::clamp(count, 1, threads));
  pool.run(pool.size(), [&](size_t /*index*/, int /*worker*/) {
    while (!stop()) {
      const int index = next++;
      if (index >= count) return;
      task(index);
    }
  });
  return std::min(next.load(), count);
}

TaskDraws::TaskDraws(uint64_t seed, DrawPurpose purpose, uint64_t task) {
  boost::random::seed_seq words{seed, seed >> 32, static_cast<uint64_t>(purpose), task, task >> 32};
  engine_.seed(words);
}

}  // namespace pucchsim::search
