#pragma once

#include "receivers/estimation/smoother.h"

namespace pucchsim {

/// Estimates the channel from the pilots of each window, for PUCCH and PUSCH alike.
class ChannelEstimator {
 public:
  /// Takes the estimator, the prior and the interpolation in time from config.settings.
  explicit ChannelEstimator(const ReceiverConfig& config);

  /// Takes the batch's pilots, which must stay valid: one plane of a grid, of which only the pilot elements are read.
  void prepare(ConstElements pilots);

  /// Fills [antenna][symbol][subcarrier]. That may be a Grid::constant() if the windows are averaged.
  void estimate(const Grid& received, const RealLanes& noise_power, Grid& out);
  /// The same as a product, for one window: the channel of a symbol is its weights times the modes.
  struct Factors {
    const Coefficients& weights;  ///< symbols x modes
    const Grid& modes;            ///< [antenna][mode][subcarrier]
  };
  Factors estimate_window(int window, const Grid& received, const RealLanes& noise_power);
  /// After either: the variance of its error over the noise power, by symbol.
  void error_variances(const RealLanes& noise_power, std::span<RealLanes> out) const;

  /// For LMMSE: the pilots as that estimate would have them arrive, [antenna][pilot symbol][pilot]. Valid until the
  /// next call. A fit that `is_rough` is only good enough for the energy that it leaves.
  const Grid& fit_pilots(const Grid& received, const RealLanes& noise_power, bool is_rough = false);
  /// After either, see Smoother.
  RealLanes fitted_dimensions() const;

  /// See Smoother.
  ComplexMatrix equivalent_prior() const { return windows_.front().smoother->equivalent_prior(); }

 private:
  struct Window {
    Allocation::Span symbols;
    std::vector<int> pilot_symbols;  ///< in the allocation
    Coefficients matching;           ///< modes x pilot symbols
    Coefficients on_pilots;          ///< pilot symbols x modes
    Coefficients on_all;             ///< symbols x modes
    std::vector<float> unseen;       ///< by symbol: the share of the channel's power that no mode holds
    std::unique_ptr<Smoother> smoother;
    Grid pilots;
    Grid products;
    Grid matched;
    Grid modes = {};
  };

  ConstElements pilot_elements(ConstElements symbol);
  void take_pilots();
  /// Fills window.modes, on so many subcarriers.
  void fit(Window& window, const Grid& received, const RealLanes& noise_power, int width, bool is_rough = false);

  Allocation allocation_;
  std::vector<Window> windows_;
  ConstElements new_pilots_;  ///< until they are first needed
  ElementBuffer gathered_;
  std::vector<RealLanes> energies_;  ///< by antenna
  Grid fitted_;
};

}  // namespace pucchsim
