#pragma once

#include <span>

#include "dsp/numerology.h"
#include "transmitters/waveform/occasion.h"

namespace pucchsim {

/// Symbols in the time domain, one right after the other, with the carrier's centre at 0 Hz.
struct TimeSignal {
  int nfft = 0;
  ComplexVector samples;
  std::vector<size_t> starts;  ///< of each symbol's useful part, whose mean power is that of its elements

  std::span<const Complex> useful(int symbol) const { return std::span(samples).subspan(starts[symbol], nfft); }
};

/// OFDM with the cyclic prefix of TS 38.211 5.3.1; `nfft` is a multiple of 128. Each symbol runs on into the share
/// `window` of the next prefix, where raised cosines fade it out and the next one in.
TimeSignal modulate_ofdm(const Carrier& carrier, const Burst& burst, int nfft, double window);

/// What an ideal receiver finds on each subcarrier of the carrier in the useful part of a symbol, but for a factor.
ComplexVector demodulate_ofdm(const Carrier& carrier, std::span<const Complex> useful);

}  // namespace pucchsim
