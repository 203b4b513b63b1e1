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
  const Grid& of(const Grid& received);
  /// The share of white noise's energy that it keeps.
  double kept_share() const { return 1 - static_cast<double>(modes_.symbols()) / allocation_.subcarriers; }

 private:
  IntLanes likeliest_waveforms(const Grid& received);
  void span_own_signal(const IntLanes& waveforms);

  Allocation allocation_;
  bool is_flat_;
  std::vector<int> waveforms_;  ///< by payload
  Correlator correlator_;
  Grid modes_;  ///< of the generic prior
  AntennaCovariance covariance_;

  const Grid* references_ = nullptr;
  std::vector<Subspace> own_;  ///< by symbol
  ElementBuffer reference_;
  ElementBuffer vector_;
  Grid received_;
};

}  // namespace pucchsim
