#pragma once

#include <span>

#include "dsp/numerology.h"
#include "transmitters/waveform/occasion.h"

namespace pucchsim {

/// Symbols in the time domain, one right after the other.
struct TimeSignal {
  int nfft = 0;
  int centre = 0;  ///< what lies at 0 Hz, in subcarriers from the carrier's centre
  ComplexVector samples;
  std::vector<size_t> starts;  ///< of each symbol's useful part, whose mean power is that of its elements

  std::span<const Complex> useful(int symbol) const { return std::span(samples).subspan(starts[symbol], nfft); }
};

/// OFDM with the cyclic prefix of TS 38.211 5.3.1; `nfft` is a multiple of 128. Each symbol runs on into the share
/// `window` of the next prefix, where raised cosines fade it out and the next one in.
TimeSignal modulate_ofdm(const Carrier& carrier, const Burst& burst, int nfft, double window, int centre = 0);

/// What an ideal receiver finds on each subcarrier of the carrier in the useful part of a symbol, but for a factor.
/// Beyond the sampled band it finds nothing.
ComplexVector demodulate_ofdm(const Carrier& carrier, const TimeSignal& signal, int symbol);

}  // namespace pucchsim
