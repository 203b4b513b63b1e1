#pragma once

#include "receivers/detectors/correlator.h"
#include "receivers/estimation/offsets.h"

namespace pucchsim {

/// Finds the delay and the frequency offset at which a received grid best matches any hypothesis.
/// The settings say which of the two are searched.
class OffsetEstimator {
 public:
  explicit OffsetEstimator(const ReceiverConfig& config);

  const Offsets& estimate(const Grid& references, const Grid& received);

 private:
  Allocation allocation_;
  std::vector<double> delays_;
  Correlator correlator_;
  Offsets offsets_;
};

}  // namespace pucchsim
