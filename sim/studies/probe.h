#pragma once

#include "sim/link/path.h"

namespace pucchsim {

/// A short run of one curve on fixed draws, in the frequency domain. It counts block errors, or the bit errors of
/// uncoded data. Where there is a DTX threshold, it calibrates its own, at a rate of false alarms that it can count.
class Probe {
 public:
  Probe(Setup setup, int trials);

  /// Each trial's share of errors. Once their mean must exceed `most`, the rest count as lost.
  std::vector<float> errors_at(int point, double most = 1);

 private:
  float threshold_at(int point);

  Setup setup_;
  uint64_t batches_;
  std::unique_ptr<LinkPath> path_;
};

double mean_of(const std::vector<float>& errors);

/// Whether `a` has fewer errors than `b` on the same draws, by more than a standard deviation.
bool has_fewer(const std::vector<float>& a, const std::vector<float>& b);

}  // namespace pucchsim
