#pragma once

#include "dsp/kernels.h"
#include "receivers/combining/equaliser.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// From a grid and a channel estimate to the LLRs of the coded bits.
class Demapper {
 public:
  explicit Demapper(const ReceiverConfig& config)
      : modulation_(config.allocation.modulation),
        spreading_(config.allocation.spreading),
        equaliser_(config.allocation, Equaliser::Scale::by_reliability),
        llrs_(config.payload.coded_bits) {}

  /// Still scrambled, and times the spreading factor. The arguments are those of an Equaliser. Valid until the next
  /// call.
  std::span<RealLanes> llrs(const Grid& received, const Grid& estimate, const RealLanes& noise_power,
                            std::span<const RealLanes> errors) {
    const ConstElements symbols = equaliser_.equalise(received, estimate, noise_power, errors);
    if (bits_per_symbol(modulation_) > 2) {
      simd::demap(symbols, equaliser_.gains(), bits_per_symbol(modulation_), llrs_);
    } else {
      correlate_bits(modulation_, symbols, llrs_, 4);
    }
    return llrs_;
  }

  /// The mean of each modulation symbol under the last LLRs, without regard to the code.
  void expected_symbols(Elements out) const { simd::expected_symbols(llrs_, 0.5F / spreading_, out); }

 private:
  Modulation modulation_;
  int spreading_;
  Equaliser equaliser_;
  std::vector<RealLanes> llrs_;
};

}  // namespace pucchsim
