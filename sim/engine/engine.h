#pragma once

#include "dsp/thread_pool.h"
#include "sim/engine/cluster.h"
#include "sim/engine/run_state.h"

namespace pucchsim {

/// Runs curves to their stopping rules on threads and ranks.
///
/// Work goes in rounds of a fraction of a second. Every rank plans the same list of tasks, runs its share, receives
/// the others' tallies and adds all of them in the order of the list. So each rank holds the whole state, and that
/// state is the one that a single thread would reach.
class Engine {
 public:
  Engine(Cluster& cluster, int threads, const std::atomic<bool>& cancel);

  /// Continues from `state`, and calls `after_round` between rounds. Returns false if a rank was cancelled.
  /// It uses as many threads as the memory allows, and throws InputError if that is none.
  bool run(RunState& state, const std::function<void()>& after_round = {});

  /// For another thread: if a round is being worked on, calls `read`, during which the state stands still.
  void during_round(const std::function<void()>& read);

  ThreadPool& pool() { return pool_; }

 private:
  bool calibrate(RunState& state, const std::function<void()>& after_round);
  bool simulate(std::vector<CurveState>& curves, const std::function<void()>& after_round);
  void work_on_round(size_t tasks, const ThreadPool::Job& job);

  Cluster& cluster_;
  ThreadPool pool_;
  const std::atomic<bool>& cancel_;
  std::mutex round_mutex_;
  bool in_round_ = false;
};

}  // namespace pucchsim
