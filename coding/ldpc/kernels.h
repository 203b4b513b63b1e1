#pragma once

#include "dsp/lanes.h"

/// The vector kernels of the LDPC decoder. They work in integers, so the results are the same on every instruction set.
namespace pucchsim::simd {

/// The decoder's LLRs are bytes, with this many steps to an LLR of 1. They saturate at 21.
inline constexpr int kLlrSteps = 6;

/// Received LLRs are summed in steps that are 2^kSoftShift times finer, since many small ones may fall on one bit.
inline constexpr int kSoftShift = 5;
struct alignas(32) SoftLanes : std::array<int16_t, kLanes> {};

/// sums[positions[e]] += llrs[e], with saturation.
void add_soft(std::span<const RealLanes> llrs, std::span<const uint16_t> positions, std::span<SoftLanes> sums);

/// out[lane * sums.size() + n] = sums[n][lane] in the decoder's steps. The size is a multiple of 16.
void split_lanes(std::span<const SoftLanes> sums, std::span<int8_t> out);

/// The Z checks of a row are taken in chunks of this many, which fill the widest vector. The last chunk is filled up
/// with checks that mean nothing.
inline constexpr int kChunk = 64;
inline constexpr int kMaxRowDegree = 19;

/// The order of an iteration, and the places of the beliefs: the sums of the channel's LLR and all messages to a bit.
/// A row writes each of its columns to a new place, rotated as it sees it, and repeats the first chunk after the Z-th
/// belief. So the next row can read any chunk of its own rotation in one piece.
struct LdpcSchedule {
  struct Row {
    int degree = 0;       ///< its columns in the core
    int own_column = -1;  ///< where that starts among the channel's LLRs, unless the row is of the core
  };
  /// A column of the core between iterations: beliefs[place + i] is of its bit (i + shift) mod Z.
  struct Column {
    int index = 0;
    int place = 0;
    int shift = 0;
  };

  int z = 0;
  std::vector<Row> rows;
  std::vector<uint16_t> reads;   ///< [row][chunk][entry]; there is a chunk of messages for each
  std::vector<uint16_t> writes;  ///< [row][entry]
  std::vector<Column> columns;
  std::vector<int> core_degrees;
  std::vector<uint16_t> core_reads;  ///< [row of the core][chunk][entry], between iterations
};

/// The memory of a code block that is being decoded. A chunk may be read beyond the end of the channel's LLRs.
struct LdpcBlock {
  const int8_t* channel = nullptr;
  int8_t* beliefs = nullptr;
  int8_t* messages = nullptr;
};

/// One layered iteration on each block. They take turns by row, so that a small one need not wait for its own results.
void ldpc_iterate(const LdpcSchedule& schedule, std::span<const LdpcBlock> blocks);

/// Whether the signs of the beliefs satisfy the rows of the core. Zero counts as negative.
bool ldpc_core_holds(const LdpcSchedule& schedule, const int8_t* beliefs);

/// Up to a chunk may be read beyond the end.
int sum_of_magnitudes(std::span<const int8_t> llrs);

}  // namespace pucchsim::simd
