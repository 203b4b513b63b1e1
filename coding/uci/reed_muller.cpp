// Basis sequence 0 is all ones, 1 to 5 are Walsh functions with their elements in another order, and 6 to 10 are masks.
// So the correlations with the 64 codewords of one sum of masks are a Hadamard transform of length 32, and its
// negative.
#include "coding/uci/reed_muller.h"

#include <stdexcept>

#include "coding/tables.h"

namespace pucchsim {
namespace {

struct ReedMullerBasis {
  ReedMullerBasis() {
    for (int k = 0; k < kMaxReedMullerBits; ++k) {
      const std::vector<int> column = coding_table_column("reed-muller-32", k + 1);
      uint32_t sequence = 0;
      for (int i = 0; i < kReedMullerLength; ++i) {
        sequence |= static_cast<uint32_t>(column[i]) << i;
        if (k >= 1 && k <= 5) walsh_order[i] |= column[i] << (k - 1);
      }
      for (int word = 0; word < 1 << k; ++word) codewords[word | 1 << k] = codewords[word] ^ sequence;
    }
    for (size_t m = 0; m < masks.size(); ++m) masks[m] = codewords[64 * m];
  }

  std::array<uint32_t, 1 << kMaxReedMullerBits> codewords{};
  std::array<int, kReedMullerLength> walsh_order{};
  std::array<uint32_t, 32> masks{};
};

const ReedMullerBasis& reed_muller_basis() {
  static const ReedMullerBasis basis;
  return basis;
}

}  // namespace

uint32_t reed_muller_codeword(uint32_t payload_word) {
  return reed_muller_basis().codewords.at(payload_word);
}

bool reed_muller_is_ambiguous(int bits, int coded_bits) {
  if (coded_bits >= kReedMullerLength) return false;
  const uint32_t sent = (1U << coded_bits) - 1;
  for (uint32_t word = 1; word < 1U << bits; ++word) {
    if ((reed_muller_codeword(word) & sent) == 0) return true;
  }
  return false;
}

void reed_muller_correlations(std::span<const RealLanes> soft, std::span<RealLanes> out) {
  const ReedMullerBasis& basis = reed_muller_basis();
  if (soft.size() != kReedMullerLength || out.size() % 2 != 0 || out.size() > basis.codewords.size()) {
    throw std::invalid_argument("the Reed-Muller transform takes 32 rows to 2^A, for A up to 11");
  }
  simd::masked_hadamard(soft.first<kReedMullerLength>(), basis.walsh_order, basis.masks, out);
}

ReedMullerDecoder::ReedMullerDecoder(int bits, int coded_bits, int list_size)
    : positions_(coded_bits),
      correlations_(1 << bits),
      best_(std::min(list_size, 1 << bits)),
      candidates_(best_.size(), {Payload(bits), {}, all_lanes(1)}) {
  for (int e = 0; e < coded_bits; ++e) positions_[e] = e % kReedMullerLength;
}

std::span<const UciCandidate> ReedMullerDecoder::decode(std::span<const RealLanes> llrs) {
  std::array<RealLanes, kReedMullerLength> soft{};
  simd::add_at(llrs, positions_, soft);
  reed_muller_correlations(soft, correlations_);
  simd::highest_values(correlations_, best_);

  // correlation = sum |soft| - 2 metric
  RealLanes total{};
  for (const RealLanes& row : soft) total = total + each_lane([&](int i) { return std::abs(row[i]); });
  for (size_t rank = 0; rank < best_.size(); ++rank) {
    candidates_[rank].bits.words[0] = best_[rank].tag;
    candidates_[rank].metric = at_least((total - best_[rank].value) * 0.5F, 0.F);
  }
  return candidates_;
}

}  // namespace pucchsim
