#pragma once

#include "dsp/data_mapping.h"
#include "dsp/grid.h"

namespace pucchsim {

/// From a grid and a channel estimate to the modulation symbols of one slot: combining, and MMSE equalisation.
class Equaliser {
 public:
  enum class Scale {
    unbiased,        ///< the size that they were sent with, for hard decisions
    by_reliability,  ///< over the variance of their error, as LLRs are; the slots of a repetition are added
  };

  Equaliser(const Allocation& allocation, Scale scale);

  /// For unbiased symbols: the bits of the nearest ones.
  void decide(const Grid& received, const Grid& estimate, const RealLanes& noise_power, Payload& bits);

  /// For symbols by reliability. `errors` is the estimate's error variance over the noise power, by symbol; empty if it
  /// has none. Valid until the next call.
  ConstElements equalise(const Grid& received, const Grid& estimate, const RealLanes& noise_power,
                         std::span<const RealLanes> errors);

  /// For QAM by reliability: the real factor that each of those symbols has.
  ConstElements gains() const { return symbol_gains_; }

 private:
  /// Fills combined_ and gains_. Returns the bias of MMSE equalisation, where there is any.
  RealLanes combine(const Grid& received, const Grid& estimate, int l, const RealLanes& variance);
  ConstElements spectrum() const;
  void keep_gains(int l, const RealLanes& bias, const RealLanes& factor);

  Allocation allocation_;
  Scale scale_;
  DataMapping mapping_;
  std::vector<float> comb_;
  ElementBuffer combined_;
  ElementBuffer gains_;
  ElementBuffer of_symbol_;  ///< the modulation symbols of one OFDM symbol
  ElementBuffer symbols_;
  ElementBuffer symbol_gains_;
};

}  // namespace pucchsim
