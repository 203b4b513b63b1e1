#pragma once

#include "coding/crc.h"
#include "dsp/payload.h"

/// Bits by place rather than by lane, in which form a shift or a permutation moves those of all lanes at once.
namespace pucchsim {

/// One bit of each trial of a batch: that of lane i has the value 2^i.
using Slice = uint16_t;
inline constexpr Slice kEveryLane = 0xFFFF;
static_assert(kLanes == 16);

/// The first out.size() bits.
void to_slices(const Payload& bits, std::span<Slice> out);

/// Gives `out` the size of `slices`, and their bits in the `lanes`. The other lanes keep theirs.
void from_slices(std::span<const Slice> slices, Slice lanes, Payload& out);

/// sums[i] += terms[(i + shift) mod size], mod 2. The two must not overlap.
void add_rotated(std::span<const Slice> terms, int shift, std::span<Slice> sums);

/// Sets one lane of `out` to the signs of the LLRs. An LLR of zero gives a 1: a word of zeros would pass any CRC.
void decide_lane(const int8_t* llrs, int lane, std::span<Slice> out);

/// Sets the last crc.bits of `block` to the CRC of the others.
void attach_crc(const Crc& crc, std::span<Slice> block);

/// The lanes in which `block` ends in its CRC.
Slice passes_crc(const Crc& crc, std::span<const Slice> block);

}  // namespace pucchsim
