#pragma once

#include "sim/studies/pairs/pair_study.h"
#include "sim/studies/papr/amplifier_study.h"

namespace pucchsim {

/// The difference of a set from the first one, with the interval that their shared draws allow. The intervals of one
/// ranking hold together (Bonferroni), so that many equal sets do not produce a winner by chance.
struct PairedDifference : Estimate {
  double unpaired_half_width = 0;  ///< of the interval that independent runs of the same length would have given

  bool significant() const { return low > 0 || high < 0; }
};

struct RankedSet {
  size_t curve = 0;  ///< in the result
  std::string name;
  int rank = 0;  ///< 1 + the sets that are significantly better
  std::optional<PairedDifference>
      difference;                     ///< in dB, of the SNR or of the rate; lower is better; none for the first
  std::optional<double> correlation;  ///< the largest by Method 1
  double backoff_saved_db = 0;        ///< against the first set: by power, or else by the largest cubic metric
  std::optional<PairStudy> pairs;
  std::optional<LargestPower> power;  ///< behind the scenario's amplifier, if all sets have one
};

/// The sets of a comparison, for one combination of the scenario's own cases and sweep.
struct Ranking {
  std::string label;
  Metric metric = kAckMissed;
  double target = 0;
  std::optional<double> at_snr_db;  ///< where the rates are compared, if a set does not cross the target
  std::string note;                 ///< why that is so
  std::vector<RankedSet> sets;      ///< in the order given
  std::string summary;              ///< see verdict.h
  std::vector<std::string> caveats;

  bool has_powers() const { return sets.front().power.has_value(); }
};

/// `sets` consecutive curves make one ranking. The state must have its folds.
std::vector<Ranking> rank_sets(const Scenario& scenario, const Result& result, const RunState& state, size_t sets);

/// The SNR that one curve needs less that of another, each for its folded metric. The interval allows for their shared
/// draws, and includes the errors of interpolation. None if a part of the trials decides whether there is a crossing.
std::optional<Estimate> snr_difference_db(const Result& result, const RunState& state, size_t curve, size_t from);

/// The point of the curves at which pairs of groups are compared: the nearest to where the sets are.
double operating_point_db(const Ranking& ranking, const Result& result);

/// Ranks the sets' worst pairs, once they have them.
void rank_worst_pairs(Ranking& ranking);

/// What a curve is ranked by, with its interval; lower is better. An SNR beyond the last point ranks by the rate there.
Estimate standing_of(const Ranking& ranking, const CurveResult& curve);

/// The sets of a ranking, the best first.
std::vector<const RankedSet*> by_rank(const Ranking& ranking);

/// Those that have pairs, the best worst pair first.
std::vector<const RankedSet*> by_worst_pair(const Ranking& ranking);

std::string verdict(const Ranking& ranking, const RankedSet& set);

/// SNR gain plus back-off saved, against the first set. None where the sets are not ranked by SNR.
std::optional<double> net_gain_db(const Ranking& ranking, const RankedSet& set);

/// The metric at the SNR where a ranking compares rates.
std::optional<MetricResult> rate_at(const Ranking& ranking, const CurveResult& curve);

Json to_json(const Ranking& ranking, const Result& result);

}  // namespace pucchsim
