#pragma once

#include "coding/ldpc/kernels.h"
#include "coding/ldpc/ldpc_code.h"

namespace pucchsim {

/// What has been received of a code block.
struct SoftBlock {
  std::vector<simd::SoftLanes> sums;  ///< by position in the codeword, up to the last column that was sent
  uint64_t rows = 0;                  ///< bit r: some of row r's own column was sent. Other rows can tell nothing

  void clear();
  void add(const LdpcCode& code, const SentBits& sent, std::span<const RealLanes> llrs);
};

/// Layered sum-product decoding in bytes. Each lane is decoded by itself, for as long as it needs.
class LdpcDecoder {
 public:
  LdpcDecoder(LdpcCode code, int iterations);

  /// Sets the `lanes` of `bits` to the K' decisions, and returns those of them that pass the CRC.
  Slice decode(const SoftBlock& block, Slice lanes, const Crc& crc, std::span<Slice> bits);

 private:
  const simd::LdpcSchedule& schedule_of(uint64_t rows);
  Slice run(const simd::LdpcSchedule& schedule, Slice lanes, bool stops_early, std::span<Slice> bits);

  LdpcCode code_;
  int iterations_;
  std::vector<std::pair<uint64_t, simd::LdpcSchedule>> schedules_;
  size_t lane_bytes_ = 0;
  std::vector<int8_t> channel_;  ///< [lane][position]
  std::vector<int8_t> decided_;
  std::vector<WordLanes> memory_;  ///< of the blocks in progress; the type only aligns it
};

}  // namespace pucchsim
