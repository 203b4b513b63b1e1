#pragma once

#include <cstdint>
#include <memory>

#include "dsp/allocation.h"
#include "transmitters/signal.h"
#include "transmitters/waveform/occasion.h"
#include "transmitters/waveform/settings.h"

namespace pucchsim {

/// Makes the symbols of any trial, which depend on the seed and on its number alone.
class WaveformSource {
 public:
  virtual ~WaveformSource() = default;

  /// Valid until the next call. Quickest for trials in order.
  virtual const Occasion& occasion(uint64_t trial) = 0;
};

/// Without `mimo`, trial n is the very occasion that the link sends in its trial n.
std::unique_ptr<WaveformSource> make_source(const Carrier& carrier, const Signal& signal, const Mimo& mimo,
                                            uint64_t seed);

/// The symbols of an allocation, with all elements 0.
Burst empty_burst(const Allocation& allocation);

}  // namespace pucchsim
