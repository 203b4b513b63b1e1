#pragma once

#include "receivers/combining/rejection.h"
#include "receivers/combining/subspace.h"
#include "receivers/detectors/correlator.h"

namespace pucchsim {

/// For a format with a codebook: what our own waveform cannot explain in any channel within the prefix. Each symbol is
/// fitted alone, so that neither Doppler nor the data is taken for interference.
class WaveformResidual {
 public:
  /// A receiver that searches the delay must find its waveform at any of them, or it would reject its own user.
  WaveformResidual(const ReceiverConfig& config, bool has_any_delay);

  void prepare(const Grid& references);
  /// Valid until the next call.
  Residual of(const Grid& received);

 private:
  IntLanes likeliest_waveforms(const Grid& received);
  void take_waveform(ConstElements waveform);

  Allocation allocation_;
  std::vector<int> waveforms_;  ///< by payload
  Correlator correlator_;
  Coefficients filters_;       ///< the left half of the generic prior's first modes, conjugated
  Grid modes_;                 ///< the same in whole, where the waveforms are not flat
  std::vector<Subspace> own_;  ///< what those span in each symbol
  AntennaCovariance covariance_;

  const Grid* references_ = nullptr;
  ConstElements waveform_;
  ElementBuffer chosen_;
  ElementBuffer vector_;
  Grid whitened_;
  Grid signal_;  ///< [antenna][symbol][mode]
};

}  // namespace pucchsim
