#pragma once

#include <optional>

#include "coding/uci/polar_decoder.h"
#include "coding/uci/reed_muller.h"

/// The channel coding of UCI on PUCCH (TS 38.212 6.3.1.2 to 6.3.1.5), from A payload bits to E coded bits.
namespace pucchsim {

inline constexpr int kMinUciBits = 3;
inline constexpr int kMaxUciBits = 1706;
inline constexpr int kMaxListSize = simd::kMaxPaths;

struct UciCodeSize {
  /// A is 3 to 1706, and each code block has K + n_PC coded bits at least; a polar one has 8192 at most (5.4.1.3).
  bool fits = false;
  /// It fits, but so much of the Reed-Muller code is cut off that payloads share a codeword, as 11 bits do in 16. Half
  /// of the blocks or more are then lost at any SNR.
  bool is_ambiguous = false;
  int segments = 1;          ///< code blocks; the next three are those of each
  int crc_bits = 0;          ///< 0, 6 or 11
  int parity_bits = 0;       ///< n_PC
  int information_bits = 0;  ///< K: payload, filler and CRC
  double code_rate = 0;      ///< segments K / E
};

UciCodeSize uci_code_size(int payload_bits, int coded_bits);

/// The polar code blocks of 12 bits or more; none below that. Throws std::invalid_argument unless the payload fits.
std::vector<PolarBlock> uci_polar_blocks(int payload_bits, int coded_bits);

class UciEncoder {
 public:
  /// Throws std::invalid_argument unless the payload fits.
  UciEncoder(int payload_bits, int coded_bits);

  /// Before scrambling. `coded` is given the size of E bits. What `bits` holds beyond its first A is ignored.
  void encode(const Payload& bits, Payload& coded) const;

 private:
  int payload_bits_;
  int coded_words_;
  std::vector<uint32_t> generator_;  ///< [payload bit][word]
};

/// Holds its working memory, so each thread needs its own.
class UciDecoder {
 public:
  /// Throws std::invalid_argument unless the payload fits and the list size is 1 to 32.
  UciDecoder(int payload_bits, int coded_bits, int list_size);

  /// From E finite LLRs, descrambled and positive for a 0, to the list of min(list_size, 2^A) distinct candidates,
  /// which lasts until the next call. Those that pass the CRC come first, and either kind by its metric, so front() is
  /// the decision. With two segments, the rest of the order is that of join_segments(). LLRs that are all zero give the
  /// payload of zeros, whose CRC passes.
  std::span<const UciCandidate> decode(std::span<const RealLanes> llrs);

 private:
  int coded_bits_;
  std::vector<PolarBlock> blocks_;
  std::vector<PolarDecoder> polar_;
  std::optional<ReedMullerDecoder> reed_muller_;
  std::vector<UciCandidate> joined_;
};

}  // namespace pucchsim
