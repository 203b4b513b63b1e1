#pragma once

#include "dsp/thread_pool.h"
#include "sim/results/result.h"
#include "sim/studies/pairs/pair_model.h"

namespace pucchsim {

/// Runs a state to its end. Returns false if it was interrupted.
using Simulate = std::function<bool(RunState&)>;

/// The one pair and relative cyclic shift under which errors are most common.
struct WorstAlignment {
  GroupPair pair;
  std::vector<int> shifts;  ///< see relative_shifts()
  double rate = 0;
};

/// A metric of each ordered pair of groups, at one SNR.
struct PairRates {
  std::string method;
  double snr_db = 0;
  std::vector<GroupPair> pairs;
  std::vector<double> rates;
  /// Of a race: the rates after its first round, which no choice has biased, and the mean variance of their noise.
  std::vector<double> first_rates;
  double noise_variance = 0;
  size_t worst = 0;
  size_t contenders = 1;        ///< the pairs that may be the worst
  double highest_possible = 0;  ///< a bound on their rates, where there are several
  std::optional<WorstAlignment> alignment;
};

/// Fills in the rates of `found.pairs`. The worst is the one that needs most SNR for the metric's target.
void solve_pairs(const PairModel& model, const Setup& setup, double target, ThreadPool& pool,
                 const std::atomic<bool>& cancel, PairRates& found);

/// The same by simulation, for a finished curve and the index of one of its points. The worst has the highest rate.
/// Returns false if it was interrupted.
///
/// All pairs run alike, and then in rounds those that may still be the worst. The draws are not the curve's own, and
/// under `calibration: scenario` each pair has a threshold of its own.
bool race_pairs(const CurveState& curve, size_t point, Metric metric, const Simulate& simulate, PairRates& found);

}  // namespace pucchsim
