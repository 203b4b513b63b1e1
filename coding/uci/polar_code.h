#pragma once

#include <span>
#include <vector>

#include "coding/crc.h"

namespace pucchsim {

/// One code block of UCI (TS 38.212 6.3.1.2.1 and 6.3.1.3.1).
struct PolarBlock {
  int filler_bits = 0;  ///< zeros in front of the payload
  int payload_bits = 0;
  Crc crc;
  int parity_bits = 0;  ///< n_PC
  int coded_bits = 0;   ///< E

  /// K
  int information_bits() const { return filler_bits + payload_bits + crc.bits; }
};

/// What an input u(n) of the polar transform carries. A filler bit is as good as frozen: it is a zero, and leaves the
/// CRC and the parity bits as they are.
enum class PolarInput : uint8_t { frozen, information, parity };

enum class RateMatching : uint8_t { repetition, puncturing, shortening };

/// A parity bit u(n) is the sum of the earlier information bits u(m) with m = n modulo this (5.3.1.2).
inline constexpr int kParityPeriod = 5;

struct PolarCode {
  PolarBlock block;
  RateMatching rate_matching = RateMatching::repetition;
  std::vector<PolarInput> inputs;  ///< N of them
  std::vector<int> positions;      ///< coded bit e is d(positions[e]): all of 5.4.1 in one step
};

/// The block must have K + n_PC <= E and K + n_PC <= 1024.
PolarCode polar_code(const PolarBlock& block);

/// The E coded bits of one payload, a bit to a byte.
std::vector<uint8_t> polar_encode(const PolarCode& code, std::span<const uint8_t> payload);

}  // namespace pucchsim
