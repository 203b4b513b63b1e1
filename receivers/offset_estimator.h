#pragma once

#include "receivers/correlator.h"
#include "receivers/offsets.h"

namespace pucchsim {

/// Finds the delay and the frequency offset at which a received grid best matches any hypothesis, and takes them out.
/// The settings say which of the two are searched.
class OffsetEstimator {
 public:
  explicit OffsetEstimator(const ReceiverConfig& config);

  /// The grid as if it had come on time and on frequency. Valid until the next call.
  const Grid& align(const Grid& references, const Grid& received);

  /// Takes the same offsets out of another grid, or puts them back in.
  void remove_offsets(const Grid& in, Grid& out) const { offsets_.remove(allocation_, in, out); }
  void restore_offsets(const Grid& in, Grid& out) const { offsets_.restore(allocation_, in, out); }

 private:
  Allocation allocation_;
  std::vector<double> delays_;
  Correlator correlator_;
  Offsets offsets_;
  Grid aligned_;
};

}  // namespace pucchsim
