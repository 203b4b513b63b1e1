#pragma once

#include "receivers/estimation/smoother.h"

namespace pucchsim {

/// Estimates the channel from the pilots of each hop, for PUCCH and PUSCH alike.
class ChannelEstimator {
 public:
  /// Takes the estimator, the prior and the interpolation in time from config.settings.
  explicit ChannelEstimator(const ReceiverConfig& config);

  /// Takes the batch's pilots: one layer of a grid, of which only the pilot elements are read.
  void prepare(ConstRows pilots);

  /// Fills [antenna][symbol][subcarrier]. That may be constant in time, if there is one hop and it is averaged.
  void estimate(const Grid& received, const RealLanes& noise_power, Grid& out);

  /// What is left of the pilot symbols when the fitted pilots are taken out: [antenna][pilot symbol][subcarrier],
  /// or [pilot] if `out` is as narrow as that.
  void residual(const Grid& received, const RealLanes& noise_power, Grid& out);

  /// See Smoother.
  ComplexMatrix equivalent_prior() const { return hops_.front().smoother->equivalent_prior(); }

 private:
  struct Hop {
    Allocation::Hop symbols;
    std::vector<int> pilot_symbols;  ///< in the allocation
    Coefficients matching;           ///< modes x pilot symbols
    Coefficients on_pilots;          ///< pilot symbols x modes
    Coefficients on_all;             ///< symbols x modes
    std::unique_ptr<Smoother> smoother;
    Grid pilots;
    Grid products;
    Grid matched;
    Grid modes;
  };

  ConstRows pilot_elements(ConstRows symbol);
  void fit(Hop& hop, const Grid& received, const RealLanes& noise_power);

  Allocation allocation_;
  std::vector<Hop> hops_;
  RowBuffer gathered_;
  RowBuffer fitted_;
};

}  // namespace pucchsim
