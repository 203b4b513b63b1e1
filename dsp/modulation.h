#pragma once

#include "dsp/payload.h"
#include "dsp/random.h"

namespace pucchsim {

enum class Modulation { pi2bpsk, qpsk, qam16 };

int bits_per_symbol(Modulation modulation);

/// Bits as modulation symbols of mean power 1, TS 38.211 5.1. `first` counts symbols from the start of the bits.
void modulate(Modulation modulation, const Payload& bits, Rows out, size_t first = 0);

/// The bits of the nearest modulation symbols. They are cleared if `first` is 0.
void demodulate(Modulation modulation, ConstRows symbols, Payload& bits, size_t first = 0);

/// For QPSK and pi/2-BPSK: the values v with Re sum conj(x) y = sum (1 - 2 b) v, for the symbols x of any bits b. In
/// white noise those are the LLRs, but for a factor.
void correlate_bits(Modulation modulation, ConstRows y, std::span<RealLanes> values);

/// The bits of `symbols` random symbols. Each takes four bits of the stream, so modulations share their draws.
void draw_bits(Modulation modulation, RandomStream& random, int symbols, Payload& bits);

/// The symbols of those bits, in one step.
void draw_symbols(Modulation modulation, RandomStream& random, Rows out);

}  // namespace pucchsim
