#pragma once

#include "receivers/estimation/aligner.h"
#include "receivers/combining/own_elements.h"
#include "receivers/combining/whitening.h"

namespace pucchsim {

/// All that the DMRS tells a receiver of coded UCI: the offsets, the interference, the noise power, the channel's mean
/// gain, and the channel. Every step scales with the received grid, so a threshold set in noise holds at any SNR.
class CodedFrontEnd {
 public:
  explicit CodedFrontEnd(const ReceiverConfig& config);

  OwnElements& own_elements() { return own_; }
  void prepare(const Grid& pilots);

  struct Reception {
    const Grid& received;  ///< without the offsets, other users and rejected interference; valid until the next call
    RealLanes energy;      ///< of that
    RealLanes noise_power;
    RealLanes snr;  ///< the channel's mean gain over the noise power
  };

  /// Fills `channel` with the estimate for the grid that it returns.
  Reception receive(const Observation& observation, Grid& channel);

  /// The last estimate, for the grid as it arrived.
  const Grid& channel_estimate() const;

 private:
  Allocation allocation_;
  float least_snr_;
  KnownOffsets known_;
  OwnElements own_;
  std::optional<Aligner> aligner_;
  NoiseEstimator noise_;
  std::optional<PilotIrc> irc_;
  std::optional<ChannelEstimator> estimator_;  ///< none for the ideal one

  const Grid* pilots_ = nullptr;
  std::optional<Offsets> offsets_;  ///< none if all trials are on time
  Grid aligned_;
  Grid whitened_;
  Grid estimate_;
  mutable Grid reported_;
};

}  // namespace pucchsim
