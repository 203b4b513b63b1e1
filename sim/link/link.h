#pragma once

#include <atomic>
#include <memory>

#include "sim/link/counting/tally.h"
#include "sim/link/path.h"

namespace pucchsim {

/// The DTX threshold of one user at one point.
struct Threshold {
  float value = -HUGE_VALF;
  float low = value;  ///< two standard deviations of its calibration to either side
  float high = value;
  std::vector<float> ladder;  ///< rising: where the ROC is measured

  bool operator==(const Threshold&) const = default;
};

using Thresholds = std::vector<std::vector<Threshold>>;  ///< by point and user

/// A pair of groups in a race.
struct PairTrial {
  GroupPair groups;
  uint64_t seed_offset = 0;
};

/// How a curve is simulated.
struct Method {
  Domain domain = Domain::frequency;
  EnginePath path = EnginePath::grid;
  Thresholds thresholds;         ///< none without a DTX threshold, or before it is calibrated
  std::optional<Metric> folded;  ///< the metric that is also counted by fold
  bool calibrates = false;       ///< counts the false alarms above the thresholds, and nothing else

  std::vector<PairTrial> pairs;     ///< if any: one for each point, which then shares no draws with the others
  uint64_t calibration_trials = 0;  ///< in place of the usual number
  bool reduces_to_modes = false;    ///< on the reduced path

  Draws draws(uint64_t seed, uint64_t batch) const {
    return calibrates ? Draws{seed, batch} : Draws::of_run(seed, batch);
  }
  bool in_modes() const { return path == EnginePath::reduced && reduces_to_modes; }
  size_t fold_count() const { return folded ? kFolds : 0; }
};

/// What `auto` makes of a curve.
Method method_of(const Setup& setup);

/// The trials from `begin` up to `end`, at some of a curve's points. One draw serves all of them, so with
/// Method::pairs there is only one.
struct Trials {
  uint64_t begin = 0;
  uint64_t end = 0;
  std::vector<int> points;
};

/// The trials of one batch that count.
struct Batch {
  uint64_t number = 0;
  int first_lane = 0;
  int end_lane = kLanes;

  bool is_whole() const { return end_lane - first_lane == kLanes; }
};

/// Simulates one curve. It holds the buffers of a batch, so each thread has its own.
class Link {
 public:
  virtual ~Link() = default;

  /// A tally for each of trials.points; none if `cancel` was set before they were complete.
  std::vector<Tally> run(const Trials& trials, const std::atomic<bool>& cancel);

 protected:
  Link(const Setup& setup, Method method);

  virtual void count(const Batch& batch, int point, int user, Tally& tally) = 0;
  /// Adds what count() has kept back, and forgets it.
  virtual void flush(int /*point*/, int /*user*/, UserTally& /*tally*/) {}

  Method method_;
  std::unique_ptr<LinkPath> path_;

 private:
  uint64_t seed_;
  int users_;
};

/// Counts the metrics. Where there is a DTX threshold, each user is received twice with the same noise and
/// interference: as sent, and in DTX.
std::unique_ptr<Link> metric_link(const Setup& setup, const Method& method);

/// Receives each user in DTX only, and fills UserTally::alarms.
std::unique_ptr<Link> calibration_link(const Setup& setup, const Method& method);

inline std::unique_ptr<Link> make_link(const Setup& setup, const Method& method) {
  return (method.calibrates ? calibration_link : metric_link)(setup, method);
}

}  // namespace pucchsim
