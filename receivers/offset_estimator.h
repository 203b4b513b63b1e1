#pragma once

#include "dsp/delay.h"
#include "receivers/correlator.h"

namespace pucchsim {

/// Finds the delay and the frequency offset at which a received grid best matches any hypothesis, and takes them out.
/// The settings say which of the two are searched.
class OffsetEstimator {
 public:
  explicit OffsetEstimator(const ReceiverConfig& config);

  /// The grid as if it had come on time and on frequency. Valid until the next call.
  const Grid& align(const Grid& references, const Grid& received);

  /// Takes the same offsets out of another grid, or puts them back in.
  void remove_offsets(const Grid& in, Grid& out) const { shift(in, 1, out); }
  void restore_offsets(const Grid& in, Grid& out) const { shift(in, -1, out); }

 private:
  void shift(const Grid& in, double sign, Grid& out) const;

  Allocation allocation_;
  std::vector<double> delays_;
  bool searches_frequency_;
  Correlator correlator_;
  TimeLanes delay_{};
  TimeLanes frequency_{};  ///< in subcarriers
  Grid aligned_;
};

}  // namespace pucchsim
