#pragma once

#include "dsp/kernels.h"
#include "sim/studies/pairs/alignments.h"

namespace pucchsim {

/// The error rate of the correlation receiver beside one interferer, in closed form, for any two sequences.
class PairModel {
 public:
  /// What keeps the closed form from this scenario, with the cure; empty if nothing does.
  static std::string obstacle(const Setup& setup, Metric metric);

  /// For a setup without an obstacle.
  PairModel(const Setup& setup, Metric metric);

  /// A pair of sequences in each lane. `by_pattern`, if given, gets the rate under each of interferer_patterns.
  /// Any thread may call it.
  RealLanes rates(ConstElements wanted, ConstElements interferer, double snr_db,
                  std::vector<RealLanes>* by_pattern = nullptr) const;

  const Alignments& alignments() const { return alignments_; }
  /// With one rival the rate is exact. With more it is an estimate from the exact chance of each; see union_weight().
  bool is_exact() const { return alignments_.events.front().rivals.size() == 1; }
  /// Roughly, in nanoseconds for one pair.
  double cost() const { return (groups_ == 1 ? 1.0 : 300.0 * groups_) * alignments_.contests.size() * delays_.size(); }

 private:
  /// One of the interferer's timing offsets.
  struct Delay {
    float weight = 0;
    int modes = 0;
    Coefficients responses;  ///< from conj(wanted) x interferer to [pattern][group][mode]
  };

  ElementBuffer covariances_without_interferer(ConstElements wanted, double snr_db) const;
  void contest_chances(ConstElements responses, int modes, ConstElements base, std::span<RealLanes> chances) const;

  Alignments alignments_;
  std::vector<simd::Contest> contests_;
  OtherUser interferer_;
  int antennas_;
  int groups_;
  float union_weight_;
  int wanted_modes_;
  Coefficients wanted_responses_;  ///< from |wanted|^2 to [pattern][group][mode]
  Coefficients noise_overlaps_;    ///< likewise, to the mean of each pattern over each group
  std::vector<Delay> delays_;
};

/// Element k of a sequence in each lane; lane i has sequence(i).
template <typename Function>
ElementBuffer in_lanes(Function sequence) {
  ElementBuffer rows(sequence(0).size());
  for (int i = 0; i < kLanes; ++i) {
    const ComplexVector& elements = sequence(i);
    for (size_t k = 0; k < rows.size(); ++k) rows[k].set(i, std::complex<float>(elements[k]));
  }
  return rows;
}

}  // namespace pucchsim
