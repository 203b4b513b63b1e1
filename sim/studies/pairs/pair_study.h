#pragma once

#include "sim/studies/pairs/pair_rates.h"

namespace pucchsim {

/// How a set does with each pair of groups, one for the wanted user and one for the other cells.
struct PairStudy : PairRates {
  bool has_all_pairs = true;  ///< not so of a very large set
  double mean = 0;
  std::optional<double> percentile_95;  ///< none where noise hides the spread of simulated rates
  double worst_rate = 0;
  CurveResult curve;  ///< of the worst pair, on draws that played no part in choosing it
  int rank = 0;       ///< by that curve, among the sets of a comparison

  GroupPair worst_pair() const { return pairs[worst]; }
};

/// Nothing if no interferer takes another or a random group, or if it was interrupted. The curve has been simulated,
/// and `snr_db` is one of its points.
std::optional<PairStudy> study_pairs(const Curve& curve, const CurveState& state, Metric metric, double snr_db,
                                     ThreadPool& pool, const std::atomic<bool>& cancel, const Simulate& simulate);

/// The field `pairs` of a set in a ranking.
Json to_json(const PairStudy& study);

}  // namespace pucchsim
