#pragma once

#include "coding/ldpc/ldpc_decoder.h"
#include "dsp/modulation.h"

/// The channel coding of the UL-SCH for one layer (TS 38.212 6.2.1 to 6.2.6), from A payload bits to G coded bits.
namespace pucchsim {

struct TransportFormat {
  int payload_bits = 0;     ///< A
  double code_rate = 0;     ///< that of the MCS, which only chooses the base graph
  int bits_per_symbol = 0;  ///< Qm
  int coded_bits = 0;       ///< G
};

inline TransportFormat transport_format(const PayloadLayout& layout, Modulation modulation) {
  return {layout.bits, layout.code_rate, bits_per_symbol(modulation), layout.coded_bits};
}

struct TransportSize {
  int base_graph = 0;
  int code_blocks = 0;   ///< C
  int lifting_size = 0;  ///< Z
  int filler_bits = 0;   ///< of each code block
  int crc_bits = 0;      ///< of the transport block and all code blocks together
  /// A is positive and divides, with its CRC, into the code blocks, as every size of TS 38.214 does. G is whole
  /// symbols, one for each block at least. The code rate is not looked at: it may be over 1.
  bool fits = false;
};

TransportSize transport_size(const TransportFormat& format);

/// What the encoder and the decoder both know of a format.
struct TransportCode {
  /// Throws std::invalid_argument unless the format fits.
  explicit TransportCode(const TransportFormat& its_format);

  const SentBits& sent_bits(int block, int rv) const;

  TransportFormat format;
  int blocks = 0;
  Crc crc;             ///< of the transport block
  int share_bits = 0;  ///< what each code block carries of the payload and that CRC
  LdpcCode ldpc;
  std::array<std::array<SentBits, 2>, 4> sent;  ///< [rv][whether the block has a symbol more]
};

class TransportEncoder {
 public:
  /// Throws std::invalid_argument unless the format fits.
  explicit TransportEncoder(const TransportFormat& format);

  /// What `bits` holds beyond its first A is ignored.
  void encode(const Payload& bits);

  /// The G bits of a redundancy version (0 to 3) of the latest block, before scrambling. `coded` is given their size.
  void rate_match(int rv, Payload& coded) const;

 private:
  TransportCode code_;
  std::vector<Slice> transport_block_;
  std::vector<Slice> codewords_;  ///< [code block][position]
};

/// Holds the soft buffer of one transport block in each lane, and its working memory.
class TransportDecoder {
 public:
  /// Throws std::invalid_argument unless the format fits and there is an iteration at least.
  TransportDecoder(const TransportFormat& format, int iterations);

  /// Before a new transport block.
  void clear();

  /// Adds a transmission: G finite LLRs, descrambled and positive for a 0. They may be as large as they like, but their
  /// scale matters: they are ln P(0) / P(1), and a bit whose sum stays below 1/12 counts as unknown.
  void add(std::span<const RealLanes> llrs, int rv);

  /// Decodes the lanes whose `crc_passed` is 0, and sets it to 1 where all CRCs pass. The other lanes keep their bits.
  /// A block that fails still gives its best bits, and LLRs that are all zero fail. `bits` is given the size of A.
  void decode(Payload& bits, IntLanes& crc_passed);

 private:
  struct CodeBlock {
    SoftBlock soft;
    std::vector<Slice> bits;
    Slice passed = 0;  ///< the lanes that need not be decoded again
  };

  TransportCode code_;
  LdpcDecoder decoder_;
  std::vector<CodeBlock> blocks_;
  std::vector<Slice> transport_block_;
};

}  // namespace pucchsim
