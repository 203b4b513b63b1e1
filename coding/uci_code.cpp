#include "coding/uci_code.h"

#include <stdexcept>
#include <string>

#include "coding/uci/segments.h"

namespace pucchsim {
namespace {

constexpr int kMaxBlockCodedBits = 8192;

}  // namespace

// TS 38.212 6.3.1.2.1 and 6.3.1.3.1
UciCodeSize uci_code_size(int payload_bits, int coded_bits) {
  UciCodeSize size;
  if (payload_bits < kMinUciBits || payload_bits > kMaxUciBits || coded_bits < 1) return size;
  const bool is_polar = payload_bits > kMaxReedMullerBits;
  if (payload_bits >= 1013 || (payload_bits >= 360 && coded_bits >= 1088)) size.segments = 2;
  if (is_polar) size.crc_bits = payload_bits >= 20 ? kCrc11.bits : kCrc6.bits;
  if (size.crc_bits == kCrc6.bits) size.parity_bits = 3;
  size.information_bits = (payload_bits + size.segments - 1) / size.segments + size.crc_bits;
  size.code_rate = static_cast<double>(size.segments * size.information_bits) / coded_bits;

  const int block_bits = coded_bits / size.segments;
  size.fits = size.information_bits + size.parity_bits <= block_bits && (!is_polar || block_bits <= kMaxBlockCodedBits);
  size.is_ambiguous = size.fits && !is_polar && reed_muller_is_ambiguous(payload_bits, coded_bits);
  return size;
}

// 5.2.1: an odd payload is filled up at its front. 6.3.1.4.1: each block gets floor(E / C) bits.
std::vector<PolarBlock> uci_polar_blocks(int payload_bits, int coded_bits) {
  const UciCodeSize size = uci_code_size(payload_bits, coded_bits);
  if (!size.fits) {
    throw std::invalid_argument("no UCI code takes " + std::to_string(payload_bits) + " bits to " +
                                std::to_string(coded_bits));
  }
  if (payload_bits <= kMaxReedMullerBits) return {};
  std::vector<PolarBlock> blocks(size.segments, {.payload_bits = size.information_bits - size.crc_bits,
                                                 .crc = size.crc_bits == kCrc6.bits ? kCrc6 : kCrc11,
                                                 .parity_bits = size.parity_bits,
                                                 .coded_bits = coded_bits / size.segments});
  blocks[0].filler_bits = payload_bits % size.segments;
  blocks[0].payload_bits -= blocks[0].filler_bits;
  return blocks;
}

// Every step is linear, so a codeword is the sum of the codewords of its payload's single ones. 6.3.1.5: the blocks
// follow each other, and a bit that is left over is 0.
UciEncoder::UciEncoder(int payload_bits, int coded_bits)
    : payload_bits_(payload_bits), coded_words_((coded_bits + 31) / 32) {
  const std::vector<PolarBlock> blocks = uci_polar_blocks(payload_bits, coded_bits);
  generator_.resize(payload_bits * coded_words_);
  const auto put = [&](int row, int e, uint32_t bit) { generator_[row * coded_words_ + e / 32] |= bit << e % 32; };
  if (blocks.empty()) {
    for (int row = 0; row < payload_bits; ++row) {
      const uint32_t codeword = reed_muller_codeword(1U << row);
      for (int e = 0; e < coded_bits; ++e) put(row, e, codeword >> e % kReedMullerLength & 1);
    }
  }
  int row = 0;
  int first = 0;
  for (const PolarBlock& block : blocks) {
    const PolarCode code = polar_code(block);
    for (int k = 0; k < block.payload_bits; ++k, ++row) {
      std::vector<uint8_t> single_one(block.payload_bits);
      single_one[k] = 1;
      const std::vector<uint8_t> codeword = polar_encode(code, single_one);
      for (int e = 0; e < block.coded_bits; ++e) put(row, first + e, codeword[e]);
    }
    first += block.coded_bits;
  }
}

void UciEncoder::encode(const Payload& bits, Payload& coded) const {
  if (32 * bits.words.size() < payload_bits_ || &bits == &coded) {
    throw std::invalid_argument("the UCI encoder needs A bits, and another payload for its result");
  }
  coded.words.resize(coded_words_);
  simd::binary_product(bits.words, generator_, coded.words);
}

UciDecoder::UciDecoder(int payload_bits, int coded_bits, int list_size)
    : coded_bits_(coded_bits), blocks_(uci_polar_blocks(payload_bits, coded_bits)) {
  if (list_size < 1 || list_size > kMaxListSize) throw std::invalid_argument("the list size must be 1 to 32");
  if (blocks_.empty()) reed_muller_.emplace(payload_bits, coded_bits, list_size);
  for (const PolarBlock& block : blocks_) polar_.emplace_back(polar_code(block), list_size);
  if (blocks_.size() == 2) joined_.assign(list_size, {Payload(payload_bits)});
}

std::span<const UciCandidate> UciDecoder::decode(std::span<const RealLanes> llrs) {
  if (llrs.size() != coded_bits_) throw std::invalid_argument("the UCI decoder needs E LLRs");
  if (reed_muller_) return reed_muller_->decode(llrs);
  if (polar_.size() == 1) return polar_[0].decode(llrs);
  const int each = blocks_[0].coded_bits;
  join_segments(polar_[0].decode(llrs.first(each)), blocks_[0].payload_bits, polar_[1].decode(llrs.subspan(each, each)),
                joined_);
  return joined_;
}

}  // namespace pucchsim
