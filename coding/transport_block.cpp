#include "coding/transport_block.h"

#include <stdexcept>
#include <string>

namespace pucchsim {
namespace {

Crc transport_crc(int payload_bits) {
  return payload_bits > 3824 ? kCrc24A : kCrc16;
}

}  // namespace

// TS 38.212 6.2.2 and 5.2.2
TransportSize transport_size(const TransportFormat& format) {
  const auto [a, rate, qm, g] = format;
  if (a < 1) return {};
  TransportSize size;
  size.base_graph = a <= 292 || (a <= 3824 && rate <= 0.67) || rate <= 0.25 ? 2 : 1;
  const int64_t b = int64_t{a} + transport_crc(a).bits;
  const int longest = size.base_graph == 1 ? 8448 : 3840;
  const int c = size.code_blocks = b <= longest ? 1 : (b - 1) / (longest - kCrc24B.bits) + 1;
  size.crc_bits = transport_crc(a).bits + (c > 1 ? c * kCrc24B.bits : 0);
  const int k = (int64_t{a} + size.crc_bits + c - 1) / c;
  const int columns = size.base_graph == 1 ? 22 : b > 640 ? 10 : b > 560 ? 9 : b > 192 ? 8 : 6;
  size.lifting_size = lifting_size_from((k + columns - 1) / columns);
  size.filler_bits = (size.base_graph == 1 ? 22 : 10) * size.lifting_size - k;
  size.fits = b % c == 0 && qm >= 1 && g % qm == 0 && g / qm >= c;
  return size;
}

TransportCode::TransportCode(const TransportFormat& its_format)
    : format(its_format), crc(transport_crc(format.payload_bits)) {
  const TransportSize size = transport_size(format);
  if (!size.fits) {
    throw std::invalid_argument("no LDPC code takes " + std::to_string(format.payload_bits) + " bits to " +
                                std::to_string(format.coded_bits));
  }
  blocks = size.code_blocks;
  share_bits = (format.payload_bits + crc.bits) / blocks;
  ldpc = ldpc_code(size.base_graph, size.lifting_size, (format.payload_bits + size.crc_bits) / blocks);
  const int qm = format.bits_per_symbol;
  const int symbols = format.coded_bits / qm;
  for (int rv = 0; rv < 4; ++rv) {
    sent[rv][0] = ldpc_sent_bits(ldpc, symbols / blocks * qm, qm, rv);
    if (symbols % blocks != 0) sent[rv][1] = ldpc_sent_bits(ldpc, (symbols / blocks + 1) * qm, qm, rv);
  }
}

// 5.4.2.1: the last blocks get the symbols that are left over.
const SentBits& TransportCode::sent_bits(int block, int rv) const {
  if (rv < 0 || rv > 3) throw std::invalid_argument("the redundancy version must be 0 to 3");
  return sent[rv][block >= blocks - format.coded_bits / format.bits_per_symbol % blocks ? 1 : 0];
}

TransportEncoder::TransportEncoder(const TransportFormat& format)
    : code_(format),
      transport_block_(code_.blocks * code_.share_bits),
      codewords_(code_.blocks * code_.ldpc.length()) {}

void TransportEncoder::encode(const Payload& bits) {
  if (32 * bits.words.size() < code_.format.payload_bits) throw std::invalid_argument("the LDPC encoder needs A bits");
  to_slices(bits, std::span(transport_block_).first(code_.format.payload_bits));
  attach_crc(code_.crc, transport_block_);
  for (int b = 0; b < code_.blocks; ++b) {
    const std::span codeword = std::span(codewords_).subspan(b * code_.ldpc.length(), code_.ldpc.length());
    std::copy_n(&transport_block_[b * code_.share_bits], code_.share_bits, codeword.begin());
    if (code_.blocks > 1) attach_crc(kCrc24B, codeword.first(code_.ldpc.information_bits));
    ldpc_encode(code_.ldpc, codeword);
  }
}

void TransportEncoder::rate_match(int rv, Payload& coded) const {
  std::vector<Slice> slices(code_.format.coded_bits);
  Slice* next = slices.data();
  for (int b = 0; b < code_.blocks; ++b) {
    const Slice* codeword = &codewords_[b * code_.ldpc.length()];
    for (const uint16_t position : code_.sent_bits(b, rv).positions) *next++ = codeword[position];
  }
  from_slices(slices, kEveryLane, coded);
}

TransportDecoder::TransportDecoder(const TransportFormat& format, int iterations)
    : code_(format),
      decoder_(code_.ldpc, iterations),
      blocks_(code_.blocks, {.bits = std::vector<Slice>(code_.ldpc.information_bits)}),
      transport_block_(code_.blocks * code_.share_bits) {
  if (iterations < 1) throw std::invalid_argument("the LDPC decoder needs an iteration at least");
}

void TransportDecoder::clear() {
  for (CodeBlock& block : blocks_) {
    block.soft.clear();
    block.passed = 0;
  }
}

void TransportDecoder::add(std::span<const RealLanes> llrs, int rv) {
  if (llrs.size() != code_.format.coded_bits) throw std::invalid_argument("the LDPC decoder needs G LLRs");
  for (int b = 0; b < code_.blocks; ++b) {
    const SentBits& sent = code_.sent_bits(b, rv);
    blocks_[b].soft.add(code_.ldpc, sent, llrs.first(sent.positions.size()));
    llrs = llrs.subspan(sent.positions.size());
  }
}

void TransportDecoder::decode(Payload& bits, IntLanes& crc_passed) {
  if (blocks_[0].soft.sums.empty()) throw std::logic_error("the LDPC decoder has been given no LLRs");
  Slice lanes = 0;
  for (int i = 0; i < kLanes; ++i) lanes |= (crc_passed[i] == 0 ? 1 : 0) << i;
  const bool is_segmented = code_.blocks > 1;
  Slice passed = lanes;
  for (int b = 0; b < code_.blocks; ++b) {
    CodeBlock& block = blocks_[b];
    const Slice open = lanes & ~block.passed;
    if (open != 0) block.passed |= decoder_.decode(block.soft, open, is_segmented ? kCrc24B : code_.crc, block.bits);
    passed &= block.passed;
    std::copy_n(block.bits.begin(), code_.share_bits, &transport_block_[b * code_.share_bits]);
  }
  if (is_segmented && passed != 0) {
    // If only the whole fails, any of its blocks may be the wrong one.
    const Slice refuted = passed & ~passes_crc(code_.crc, transport_block_);
    for (CodeBlock& block : blocks_) block.passed &= ~refuted;
    passed &= ~refuted;
  }
  from_slices(std::span(transport_block_).first(code_.format.payload_bits), lanes, bits);
  for (int i = 0; i < kLanes; ++i) crc_passed[i] |= passed >> i & 1;
}

}  // namespace pucchsim
