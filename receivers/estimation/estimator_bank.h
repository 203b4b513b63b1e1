#pragma once

#include "receivers/estimation/channel_estimator.h"

namespace pucchsim {

/// A ChannelEstimator for each of several priors, of which every trial takes its own. Without a learned prior there is
/// one.
class EstimatorBank {
 public:
  EstimatorBank(ReceiverConfig config, std::vector<PriorWidths> widths);

  /// The pilots must stay valid.
  void prepare(ConstElements pilots);
  /// `choices` index the widths.
  void estimate(const IntLanes& choices, const Grid& received, const RealLanes& noise_power, Grid& out);
  /// Of that estimate, over the noise power and by symbol. None without a code.
  std::span<const RealLanes> error_variances() const { return errors_; }

 private:
  /// An estimator, and the trials that have chosen it.
  struct Chosen {
    ChannelEstimator& estimator;
    IntLanes trials;
  };

  ChannelEstimator& estimator(int choice);
  void estimate_window(int window, const Grid& received, const RealLanes& noise_power, Grid& out);

  ReceiverConfig config_;
  std::vector<PriorWidths> widths_;
  std::vector<std::optional<ChannelEstimator>> estimators_;  ///< each is made when a trial first needs it
  ConstElements pilots_;
  std::vector<RealLanes> errors_;
  std::vector<RealLanes> other_errors_;
  std::vector<Chosen> chosen_;
  Grid modes_;  ///< of each trial's own estimator, and its weights
  ElementBuffer weights_;
};

}  // namespace pucchsim
