#pragma once

#include "dsp/payload.h"

namespace pucchsim {

/// c(first), c(first + 1), ... of TS 38.211 5.2.1 for the c_init (mod 2^31) of each lane. Fills every word of `out`.
void gold_bits(const WordLanes& c_init, int first, Payload& out);

/// b(i) += c(i) mod 2 for i < size (TS 38.211 6.3.2.5.1 and 6.3.2.6.1). The unused places stay zero.
void scramble(const WordLanes& c_init, int size, Payload& bits);

/// Changes the sign of llrs[i] where c(i) = 1.
void descramble(const WordLanes& c_init, std::span<RealLanes> llrs);

}  // namespace pucchsim
