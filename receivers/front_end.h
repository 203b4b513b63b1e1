#pragma once

#include "receivers/combining/own_elements.h"
#include "receivers/combining/waveform_residual.h"
#include "receivers/combining/whitening.h"
#include "receivers/estimation/aligner.h"
#include "receivers/estimation/noise_estimator.h"
#include "receivers/estimation/offset_estimator.h"

namespace pucchsim {

/// The coherent receiver of every format, up to the channel estimate:
///     observation -> whiten -> offsets -> noise and gain -> estimate.
///
/// For coded UCI, every step scales with the received grid, so a threshold set in noise holds at any SNR. Elsewhere,
/// the estimator takes the channel's mean gain for 1.
class FrontEnd {
 public:
  explicit FrontEnd(const ReceiverConfig& config);

  /// The pilots are taken from the first reference.
  void prepare(const References& references);
  /// Replaces those, for one layer of a grid.
  void use_pilots(ConstRows pilots);

  /// The grid without other covers and offsets, and with IRC whitened. It is enough to detect on.
  const Grid& condition(const Observation& observation);

  struct Estimate {
    const Grid& received;    ///< as condition() gave it
    const Grid& channel;     ///< of the data in that grid
    const Grid& as_arrived;  ///< the same in the observation's
    RealLanes noise_power;
    // Only for coded UCI.
    RealLanes energy{};  ///< of `received`
    RealLanes snr{};     ///< the channel's mean gain over the noise power
  };
  /// After condition(). All of it is valid until the next call of that.
  Estimate estimate(const Observation& observation);

 private:
  const Grid& whitened(const Grid& grid);
  RealLanes measure_noise();
  /// Fills estimate_, and returns it as it is in the observation.
  const Grid& estimate_channel(const Observation& observation, const RealLanes& noise_over_gain);

  Allocation allocation_;
  bool has_codebook_;
  std::optional<float> least_snr_;  ///< if it learns the gain
  KnownOffsets known_;
  std::vector<float> data_shaping_;
  OwnElements own_;
  std::optional<WaveformResidual> residual_;
  std::optional<Whitening> whitening_;
  std::optional<OffsetEstimator> peak_search_;
  std::optional<Aligner> likelihood_search_;
  std::optional<NoiseEstimator> noise_;
  std::optional<Correlator> subspace_;         ///< finds what is not noise, where the pilots cannot
  std::optional<ChannelEstimator> estimator_;  ///< none for the ideal one

  const Grid* references_ = nullptr;
  Offsets offsets_;
  const Grid* aligned_ = nullptr;  ///< the observation, or shifted_
  const Grid* conditioned_ = nullptr;
  RealLanes noise_of_residual_{};
  Grid shifted_;
  Grid realigned_;  ///< without the known offsets, where detection has taken out others
  Grid estimate_;
  Grid as_arrived_;
  Grid whitened_estimate_;
};

}  // namespace pucchsim
