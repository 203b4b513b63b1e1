#pragma once

#include <atomic>
#include <memory>

#include "sim/link/tally.h"

namespace pucchsim {

/// How a curve is simulated.
struct Method {
  Domain domain = Domain::frequency;
  bool subspace = false;          ///< only what the receiver looks at is drawn; see subspace_chain.h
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
class Link {
 public:
  virtual ~Link() = default;

  /// A tally for each of trials.points; none if `cancel` was set before they were complete.
  std::vector<Tally> run(const Trials& trials, const std::atomic<bool>& cancel);

 protected:
  /// The trials of one batch that count.
  struct Batch {
    Draws draws;
    int first_lane = 0;
    int end_lane = kLanes;

    int fold() const { return static_cast<int>(draws.batch % kFolds); }
  };

  Link(const Setup& setup, Method method) : setup_(setup), method_(std::move(method)) {}

  virtual void draw(const Draws& draws) = 0;
  virtual void count(const Batch& batch, int point, Tally& tally) = 0;
  /// Adds what count() has kept back, and forgets it.
  virtual void flush(int /*point*/, Tally& /*tally*/) {}

  void add(const Batch& batch, Metric metric, double x, double n, Tally& tally) const;

  Setup setup_;
  Method method_;
};

std::unique_ptr<Link> make_link(const Setup& setup, const Method& method);

/// What `domain: auto` makes of a curve.
struct DomainAdvice {
  Domain domain = Domain::frequency;
  double leakage_db = 0;  ///< a bound on how far the leakage that the frequency domain ignores moves the curve
};

DomainAdvice advise_domain(const Setup& setup);

}  // namespace pucchsim
