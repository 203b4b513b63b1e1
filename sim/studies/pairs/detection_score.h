#pragma once

#include "sequences/search/pair_score.h"
#include "sim/studies/pairs/pair_model.h"

namespace pucchsim {

/// Scores a pair of sequences by its error rate in a scenario, whichever of the two is the wanted one.
class DetectionScore {
 public:
  /// For a setup without a PairModel::obstacle(). The rate counts at the SNR where the setup's own set meets the
  /// metric's target over all pairs, or at its highest SNR if it does not.
  DetectionScore(const Setup& setup, Metric metric);

  /// Refers to this object.
  search::PairScore for_search() const;

  double snr_db() const { return snr_db_; }
  /// The error rate that a value of for_search() stands for.
  double rate_of(double score) const { return rate_at_half_ * score / (1 - score); }

 private:
  double mean_rate(const SequenceSet& set, double snr_db) const;

  PairModel model_;
  bool draws_shifts_;
  double snr_db_;
  double rate_at_half_;
};

}  // namespace pucchsim
