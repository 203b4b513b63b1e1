#pragma once

#include "dsp/random.h"

namespace pucchsim {

using WeightLanes = Lanes<double>;

/// Importance sampling of deep fades.
///
/// A channel with independent modes g_k of power p_k has the gain E = sum p_k |g_k|^2. Tilting its law by exp(-theta E)
/// shrinks mode k to the variance 1 / (1 + theta p_k). Each trial takes one theta from a ladder that runs from 0, no
/// bias, down to fades that bury the signal. Its weight is the true density over that of the whole mixture, so it never
/// exceeds the number of rungs, and one draw serves every SNR.
class FadeBias {
 public:
  /// `deepest` is the largest theta: the occasion's energy over the noise at the highest SNR.
  FadeBias(const std::vector<double>& powers, double deepest);

  /// Shrinks unit normals, one row for each mode, and returns each trial's weight.
  WeightLanes apply(const Draws& draws, Elements modes) const;

 private:
  std::vector<float> powers_;
  std::vector<double> thetas_;
  std::vector<double> log_scales_;  ///< sum_k ln(1 + theta p_k)
};

}  // namespace pucchsim
