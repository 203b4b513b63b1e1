#pragma once

#include "transmitters/waveform/limits.h"
#include "transmitters/waveform/ofdm.h"

namespace pucchsim {

/// Samples at five times the channel bandwidth or more, so that products up to the seventh order do not fold back into
/// the adjacent channels.
int emission_nfft(const Carrier& carrier, const RadioChannel& channel);

/// Energies behind the rectangular filters of ACLR.
struct ChannelEnergies {
  double below = 0;
  double wanted = 0;
  double above = 0;
};

ChannelEnergies measure_channels(const Carrier& carrier, const RadioChannel& channel, const TimeSignal& signal);

/// EVM is the root of error / ideal.
struct ErrorEnergies {
  double error = 0;
  double ideal = 0;
};

/// On the counted elements, after undoing the FDSS `window` (zero forcing) and one complex gain for the whole burst.
ErrorEnergies measure_error(const Carrier& carrier, const Burst& sent, std::span<const double> window,
                            const TimeSignal& signal);

}  // namespace pucchsim
