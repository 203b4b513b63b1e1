#pragma once

#include <atomic>
#include <memory>

#include "sim/link/path.h"
#include "sim/link/tally.h"

namespace pucchsim {

/// How a curve is simulated.
struct Method {
  Domain domain = Domain::frequency;
  EnginePath path = EnginePath::grid;
  std::vector<float> thresholds;  ///< the DTX threshold of each point; none without one
  std::optional<Metric> folded;   ///< the metric that is also counted by fold
};

/// The trials from `begin` up to `end`, at some of a curve's points. One draw serves all of them.
struct Trials {
  uint64_t begin = 0;
  uint64_t end = 0;
  std::vector<int> points;
};

/// Simulates one curve. It holds the buffers of a batch, so each thread has its own.
///
/// Where there is a DTX threshold, each user is received twice with the same noise and interference: as sent, and in
/// DTX.
class Link {
 public:
  Link(const Setup& setup, Method method);

  /// A tally for each of trials.points; none if `cancel` was set before they were complete.
  std::vector<Tally> run(const Trials& trials, const std::atomic<bool>& cancel);

 private:
  /// The trials of one batch that count.
  struct Batch {
    uint64_t number = 0;
    int first_lane = 0;
    int end_lane = kLanes;
  };

  struct Counter {
    Metric metric = nullptr;
    bool weighted = false;
    std::vector<simd::MomentLanes> moments;  ///< by point, until they go into a tally
  };

  struct User {
    Allocation allocation;
    bool sends = true;
    Outcome outcome;
    std::vector<Counter> counters;
  };

  void score(int user, int point);
  void count(int user, int point, const Batch& batch, Tally& tally);
  void flush(int point, Tally& tally);

  uint64_t seed_;
  Method method_;
  std::unique_ptr<LinkPath> path_;
  std::vector<User> users_;
};

}  // namespace pucchsim
