#pragma once

#include "receivers/detectors/correlator.h"
#include "receivers/estimation/offsets.h"

namespace pucchsim {

/// Finds the delay and the frequency offset at which a received grid best matches any hypothesis, and takes them out.
/// The settings say which of the two are searched.
class OffsetEstimator {
 public:
  explicit OffsetEstimator(const ReceiverConfig& config);

  /// The grid as if it had come on time and on frequency. Valid until the next call.
  const Grid& align(const Grid& references, const Grid& received);

  /// Those of the last align().
  const Offsets& offsets() const { return offsets_; }

 private:
  Allocation allocation_;
  std::vector<double> delays_;
  Correlator correlator_;
  Offsets offsets_;
  Grid aligned_;
};

}  // namespace pucchsim
