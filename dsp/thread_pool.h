#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <limits>
#include <mutex>
#include <thread>
#include <vector>

namespace pucchsim {

/// Threads that outlast their jobs, so that each keeps its links and FFT plans. The caller is worker 0.
class ThreadPool {
 public:
  using Job = std::function<void(size_t index, int worker)>;

  explicit ThreadPool(int workers);
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  int size() const { return static_cast<int>(threads_.size()) + 1; }

  /// Leaves all but this many workers idle from now on.
  void use_at_most(int workers) { most_workers_ = workers; }
  int workers_in_use() const { return std::min(size(), most_workers_); }

  /// Calls the job for every index below `count`, and returns when all are done. Passes on the first exception.
  void run(size_t count, const Job& job);

 private:
  void serve(int worker);
  void work(int worker);
  void close();

  std::mutex mutex_;
  std::condition_variable changed_;
  const Job* job_ = nullptr;
  size_t count_ = 0;
  std::atomic<size_t> next_ = 0;
  uint64_t round_ = 0;
  int busy_ = 0;
  int most_workers_ = std::numeric_limits<int>::max();
  bool closing_ = false;
  std::exception_ptr failure_;
  std::vector<std::thread> threads_;
};

}  // namespace pucchsim
