#pragma once

#include <cstdint>

namespace pucchsim {

/// A cyclic redundancy check of TS 38.212 5.1. The remainder starts at zero, and its highest power is sent first.
struct Crc {
  int bits = 0;
  uint32_t generator = 0;  ///< bit i is the coefficient of D^i

  /// The remainder of a(D) D^bits, after one more bit has been appended to a.
  constexpr uint32_t step(uint32_t remainder, uint32_t bit) const {
    const uint32_t shifted = remainder << 1 ^ bit << bits;
    return (shifted >> bits) != 0 ? shifted ^ generator : shifted;
  }
};

inline constexpr Crc kCrc6{6, 0b110'0001};          // D^6 + D^5 + 1
inline constexpr Crc kCrc11{11, 0b1110'0010'0001};  // D^11 + D^10 + D^9 + D^5 + 1
inline constexpr Crc kCrc16{16, 0x11021};
inline constexpr Crc kCrc24A{24, 0x1864CFB};
inline constexpr Crc kCrc24B{24, 0x1800063};

}  // namespace pucchsim
