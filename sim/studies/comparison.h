#pragma once

#include "sim/results/result.h"

namespace pucchsim {

/// The difference of a set from the first one, with the interval that their shared draws allow. The intervals of one
/// ranking hold together (Bonferroni), so that many equal sets do not produce a winner by chance.
struct PairedDifference : Estimate {
  double unpaired_half_width = 0;  ///< of the interval that independent runs of the same length would have given

  bool significant() const { return low > 0 || high < 0; }
};

/// The groups of the wanted user and of its interferers that do worst together, and their curve.
struct WorstPair {
  int group = 0;
  int interferer_group = 0;
  CurveResult curve;
};

struct RankedSet {
  size_t curve = 0;  ///< in the result
  std::string name;
  int rank = 0;
  std::optional<PairedDifference>
      difference;                     ///< in dB, of the SNR or of the rate; lower is better; none for the first
  std::optional<double> correlation;  ///< the largest by Method 1
  double backoff_saved_db = 0;        ///< the first set's largest cubic metric less this one's
  std::optional<WorstPair> worst_pair;
};

/// The sets of a comparison, for one combination of the scenario's own cases and sweep.
struct Ranking {
  std::string label;
  Metric metric = kAckMissed;
  double target = 0;
  std::optional<double> at_snr_db;  ///< where the rates are compared, if a set does not cross the target
  std::string note;                 ///< why that is so
  std::vector<RankedSet> sets;      ///< in the order given
};

/// The metric that a comparison ranks by, unless the user names one.
Metric default_ranking_metric(const Setup& setup);

/// `sets` consecutive curves make one ranking. The state must have its folds.
std::vector<Ranking> rank_sets(const Result& result, const RunState& state, size_t sets);

/// The ranking of the best set first.
std::vector<const RankedSet*> by_rank(const Ranking& ranking);

std::string verdict(const Ranking& ranking, const RankedSet& set);

/// SNR gain plus back-off saved, against the first set. None where the sets are not ranked by SNR.
std::optional<double> net_gain_db(const Ranking& ranking, const RankedSet& set);

/// The metric at the SNR where a ranking compares rates.
std::optional<MetricResult> rate_at(const Ranking& ranking, const CurveResult& curve);

Json to_json(const Ranking& ranking, const Result& result);

}  // namespace pucchsim
