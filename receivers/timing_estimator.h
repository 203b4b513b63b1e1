#pragma once

#include "dsp/delay.h"
#include "receivers/correlator.h"

namespace pucchsim {

/// Finds the delay at which a received grid best matches any hypothesis, and takes it out.
class TimingEstimator {
 public:
  /// Only the symbols of `groups` are looked at. The default window is from a quarter prefix early to the prefix.
  TimingEstimator(const ReceiverConfig& config, Correlator::Groups groups);

  /// The grid as if it had come on time. Valid until the next call.
  const Grid& align(const Grid& references, const Grid& received);

  /// Takes the same delay out of another grid, or puts it back in.
  void remove_delay(const Grid& in, Grid& out) const { shift(in, 1, out); }
  void restore_delay(const Grid& in, Grid& out) const { shift(in, -1, out); }

 private:
  void shift(const Grid& in, double sign, Grid& out) const;

  std::vector<double> delays_;
  Correlator correlator_;
  TimeLanes delay_{};
  Grid aligned_;
};

}  // namespace pucchsim
