#include "dsp/thread_pool.h"

#include <utility>

namespace pucchsim {

ThreadPool::ThreadPool(int workers) {
  try {
    for (int worker = 1; worker < workers; ++worker) threads_.emplace_back(&ThreadPool::serve, this, worker);
  } catch (...) {
    close();
    throw;
  }
}

ThreadPool::~ThreadPool() {
  close();
}

void ThreadPool::close() {
  {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::run(size_t count, const Job& job) {
  std::unique_lock lock(mutex_);
  job_ = &job;
  count_ = count;
  next_ = 0;
  busy_ = size() - 1;
  ++round_;
  lock.unlock();
  changed_.notify_all();
  work(0);
  lock.lock();
  changed_.wait(lock, [&] { return busy_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::serve(int worker) {
  std::unique_lock lock(mutex_);
  for (uint64_t done = 0;; ++done) {
    changed_.wait(lock, [&] { return closing_ || round_ > done; });
    if (closing_) return;
    lock.unlock();
    work(worker);
    lock.lock();
    if (--busy_ == 0) changed_.notify_all();
  }
}

void ThreadPool::work(int worker) {
  if (worker >= most_workers_) return;
  try {
    for (size_t index = next_++; index < count_; index = next_++) (*job_)(index, worker);
  } catch (...) {
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
    next_ = count_;
  }
}

}  // namespace pucchsim
