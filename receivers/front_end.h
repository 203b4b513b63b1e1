#pragma once

#include "receivers/combining/own_elements.h"
#include "receivers/combining/separation.h"
#include "receivers/combining/waveform_residual.h"
#include "receivers/combining/whitening.h"
#include "receivers/estimation/aligner.h"
#include "receivers/estimation/estimator_bank.h"
#include "receivers/estimation/noise_meter.h"
#include "receivers/estimation/offset_estimator.h"
#include "receivers/estimation/prior_bank.h"

namespace pucchsim {

/// The coherent receiver of every format, up to the channel estimate:
///     observation -> known users' pilots -> whiten -> offsets and prior -> noise and gain -> estimate -> their data.
///
/// Under a code, every step scales with the received grid, so a threshold set in noise holds at any SNR. Elsewhere,
/// the estimator takes the channel's mean gain for 1.
class FrontEnd {
 public:
  explicit FrontEnd(const ReceiverConfig& config);

  /// The pilots are taken from the first reference.
  void prepare(const References& references);
  /// Replaces those, for one plane of a grid.
  void use_pilots(ConstElements pilots);

  /// The grid without other covers and offsets, and with IRC whitened. It is enough to detect on.
  const Grid& condition(const Observation& observation);
  /// Of that grid.
  const RealLanes& energy();
  /// After that, where it learns the prior: the bank's choice.
  const PriorBank::Choice* learned() const { return choice_; }

  struct Estimate {
    const Grid& received;    ///< as condition() gave it, and with other users' data brought down to the noise
    const Grid& channel;     ///< of the data in that grid
    const Grid& as_arrived;  ///< the same in the observation's
    RealLanes noise_power;
    // Only under a code.
    std::span<const RealLanes> errors = {};  ///< their variance over the noise power, by symbol; none if it is ideal
    RealLanes energy{};                      ///< of `received`, for UCI
    RealLanes snr{};                         ///< the channel's mean gain over the noise power
  };
  /// After condition(). All of it is valid until the next call of that.
  Estimate estimate(const Observation& observation);

 private:
  struct Levels {
    RealLanes noise_power{};  ///< in the conditioned grid
    RealLanes noise_over_gain{};
    RealLanes energy{};
    RealLanes snr{};
  };

  void add_searches(const ReceiverConfig& config);
  const Grid& whitened(const Grid& grid);
  Offsets find_offsets(const Observation& observation);
  IntLanes choices() const { return choice_ != nullptr ? choice_->widths : IntLanes{}; }
  /// The mean power that estimate_ leaves on the pilots.
  RealLanes misfit() const;
  RealLanes measure_noise();
  Levels measure_levels(const Observation& observation);
  void take_true_channel(const Grid& channel);
  /// Fills estimate_ unless that is the true one, and returns it as it is in the observation.
  const Grid& estimate_channel(const Observation& observation, const RealLanes& noise_over_gain);
  std::span<const RealLanes> errors_of_estimate(const RealLanes& noise_power);
  Estimate separated(const Estimate& own, const Observation& observation);

  Allocation allocation_;
  PayloadLayout payload_;
  bool has_codebook_;
  float least_snr_ = 0;  ///< under a code
  KnownOffsets known_;
  std::vector<float> data_shaping_;
  OwnElements own_;
  std::optional<WaveformResidual> residual_;
  std::optional<Whitening> whitening_;
  std::optional<OffsetEstimator> peak_search_;
  std::optional<Aligner> likelihood_search_;
  std::optional<PriorBank> priors_;
  std::optional<NoiseMeter> noise_;
  std::optional<EstimatorBank> estimators_;  ///< none for the ideal one
  std::vector<FrontEnd> others_;             ///< of the users whose data lies on ours
  int sender_;
  Separation separation_;

  const Grid* references_ = nullptr;
  const PriorBank::Choice* choice_ = nullptr;
  Offsets offsets_;
  const Grid* own_elements_ = nullptr;
  const Grid* aligned_ = nullptr;  ///< those, or shifted_
  const Grid* conditioned_ = nullptr;
  std::optional<RealLanes> energy_;
  RealLanes noise_of_residual_{};
  RealLanes misfit_{};
  NoiseEstimator::Repeated repeated_;
  Grid shifted_;
  Grid realigned_;  ///< without the known offsets, where detection has taken out others
  Grid estimate_;
  Grid as_arrived_;
  Grid whitened_estimate_;
  std::vector<Grid> channels_of_others_;
  std::vector<RealLanes> errors_;
  std::vector<RealLanes> errors_of_all_;
};

}  // namespace pucchsim
