#pragma once

#include "coding/uci/candidate.h"
#include "coding/uci/kernels.h"

/// The (32, A) block code of TS 38.212 5.3.3.3. Bit k of a payload word is a(k), as in a Payload.
namespace pucchsim {

inline constexpr int kReedMullerLength = 32;
inline constexpr int kMaxReedMullerBits = 11;

/// Bit i is d(i) = sum_k a(k) M(i, k) mod 2. Rate matching sends d(e mod 32) as bit e (5.4.3).
uint32_t reed_muller_codeword(uint32_t payload_word);

/// Whether two payloads of `bits` share their first `coded_bits` coded bits.
bool reed_muller_is_ambiguous(int bits, int coded_bits);

/// out[w] = sum_i (1 - 2 d_w(i)) soft[i] for every payload word w. `soft` has 32 rows, and `out` 2^A for A = 1 .. 11.
void reed_muller_correlations(std::span<const RealLanes> soft, std::span<RealLanes> out);

/// Maximum-likelihood decoding.
class ReedMullerDecoder {
 public:
  ReedMullerDecoder(int bits, int coded_bits, int list_size);

  /// The min(list_size, 2^bits) likeliest codewords, the best first; of equals, the lowest payload word. They last
  /// until the next call.
  std::span<const UciCandidate> decode(std::span<const RealLanes> llrs);

 private:
  std::vector<int> positions_;
  std::vector<RealLanes> correlations_;
  std::vector<simd::Ranked> best_;
  std::vector<UciCandidate> candidates_;
};

}  // namespace pucchsim
