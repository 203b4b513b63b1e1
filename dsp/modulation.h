#pragma once

#include "dsp/payload.h"
#include "dsp/random.h"

namespace pucchsim {

enum class Modulation { pi2bpsk, qpsk, qam16, qam64, qam256 };

inline int bits_per_symbol(Modulation modulation) {
  return modulation == Modulation::pi2bpsk ? 1 : 2 * static_cast<int>(modulation);
}

/// Half the distance between the levels of QPSK or QAM on one axis.
inline float level_unit(int bits_per_symbol) {
  return std::sqrt(1.5F / ((1 << bits_per_symbol) - 1));
}

/// Bits as modulation symbols of mean power 1, TS 38.211 5.1, from the symbol `first` on.
void modulate(Modulation modulation, const Payload& bits, Elements out, size_t first = 0);

/// Puts in the bits of the nearest modulation symbols, which count from `first`. Those bits must be 0 before.
void demodulate(Modulation modulation, ConstElements symbols, size_t first, Payload& bits);

/// For QPSK and pi/2-BPSK: the values v with Re sum conj(x) y = sum (1 - 2 b) v, for the symbols x of any bits b. In
/// white noise of power 1, a `factor` of 4 makes them the LLRs.
void correlate_bits(Modulation modulation, ConstElements y, std::span<RealLanes> values, float factor = 1);

/// The bits of `symbols` random symbols. Up to 16QAM each takes four bits of the stream, so those share their draws.
void draw_bits(Modulation modulation, RandomStream& random, int symbols, Payload& bits);

/// The symbols of those bits, in one step.
void draw_symbols(Modulation modulation, RandomStream& random, Elements out);

}  // namespace pucchsim
