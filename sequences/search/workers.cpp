#include "sequences/search/workers.h"

#include <algorithm>
#include <atomic>
#include <boost/random/uniform_int_distribution.hpp>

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

// The standard's distributions differ between libraries, and Boost's do not.
int TaskDraws::below(size_t count) {
  return count > 1 ? boost::random::uniform_int_distribution<int>(0, static_cast<int>(count - 1))(engine_) : 0;
}

}  // namespace pucchsim::search
