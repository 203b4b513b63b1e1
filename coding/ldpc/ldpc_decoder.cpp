#include "coding/ldpc/ldpc_decoder.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "coding/ldpc/schedule.h"

namespace pucchsim {
namespace {

/// Small blocks are decoded side by side, until a row has this many chunks in all.
constexpr int kChunksAtOnce = 8;

/// May read and write up to a chunk more.
void copy_chunks(const int8_t* from, int count, int8_t* to) {
  for (int n = 0; n < count; n += simd::kChunk) std::memcpy(to + n, from + n, simd::kChunk);
}

/// to[i] = from[(i + shift) mod z]
void copy_rotated(const int8_t* from, int shift, int z, int8_t* to) {
  copy_chunks(from + shift, z - shift, to);
  copy_chunks(from, shift, to + z - shift);
}

void start_block(const simd::LdpcSchedule& schedule, const simd::LdpcBlock& block) {
  const int z = schedule.z;
  for (const auto& [index, place, shift] : schedule.columns) {
    copy_rotated(block.channel + index * z, shift, z, block.beliefs + place);
    std::memmove(block.beliefs + place + z, block.beliefs + place, simd::kChunk);
  }
  std::memset(block.messages, 0, schedule.reads.size() * simd::kChunk);
}

/// How far the decoding of a lane has come.
struct Progress {
  int lane = 0;
  int iterations = 0;
  int best_belief = 0;  ///< in the punctured columns
  int last_gain = 0;    ///< the iteration that reached it
};

/// Whether to give up. The punctured columns know only what the checks tell them, so a block is lost if their beliefs
/// stay weak and have stopped growing. Short blocks wander more, and may recover from lower down.
bool is_stuck(const simd::LdpcSchedule& schedule, const int8_t* beliefs, int most_iterations, Progress& progress) {
  const size_t z = schedule.z;
  int belief = 0;
  for (int c = 0; c < kPuncturedColumns; ++c)
    belief += simd::sum_of_magnitudes({beliefs + schedule.columns[c].place, z});
  const double mean_llr = static_cast<double>(belief) / (kPuncturedColumns * z * simd::kLlrSteps);
  if (belief > 1.02 * progress.best_belief || mean_llr > std::min(3.0, std::sqrt(z) / 4)) {
    progress.best_belief = belief;
    progress.last_gain = progress.iterations;
  }
  return progress.iterations - progress.last_gain >= std::max(4, most_iterations / 6);
}

}  // namespace

void SoftBlock::clear() {
  sums.clear();
  rows = 0;
}

void SoftBlock::add(const LdpcCode& code, const SentBits& sent, std::span<const RealLanes> llrs) {
  rows |= sent.rows;
  const int columns = code.systematic_columns + std::max<int>(kCoreRows, std::bit_width(rows));
  sums.resize((columns * code.z + kLanes - 1) / kLanes * kLanes);
  for (int n = code.information_bits; n % code.z != 0; ++n) sums[n].fill(INT16_MAX);  // fillers
  simd::add_soft(llrs, sent.positions, sums);
}

LdpcDecoder::LdpcDecoder(LdpcCode code, int iterations)
    : code_(std::move(code)), iterations_(iterations), decided_(code_.systematic_columns * code_.z + simd::kChunk) {}

const simd::LdpcSchedule& LdpcDecoder::schedule_of(uint64_t rows) {
  for (const auto& [its_rows, schedule] : schedules_) {
    if (its_rows == rows) return schedule;
  }
  return schedules_.emplace_back(rows, ldpc_schedule(code_, rows)).second;
}

Slice LdpcDecoder::decode(const SoftBlock& block, Slice lanes, const Crc& crc, std::span<Slice> bits) {
  lane_bytes_ = block.sums.size();
  channel_.resize(std::max(channel_.size(), kLanes * lane_bytes_ + simd::kChunk));
  simd::split_lanes(block.sums, channel_);
  const simd::LdpcSchedule& schedule = schedule_of(block.rows);
  const Slice settled = run(schedule, lanes, true, bits);
  const Slice passed = passes_crc(crc, bits) & lanes;
  // The core alone is a weak code. Where it held for a wrong word, the other rows may yet put that right.
  const Slice misled = settled & ~passed;
  if (misled == 0) return passed;
  run(schedule, misled, false, bits);
  return passes_crc(crc, bits) & lanes;
}

// Returns the lanes that stopped because the core held.
Slice LdpcDecoder::run(const simd::LdpcSchedule& schedule, Slice lanes, bool stops_early, std::span<Slice> bits) {
  const int z = code_.z;
  const size_t belief_bytes = ldpc_belief_bytes(code_);
  const size_t block_bytes = belief_bytes + schedule.reads.size() * simd::kChunk;
  const int most = std::max(1, kChunksAtOnce / ((z + simd::kChunk - 1) / simd::kChunk));
  memory_.resize(std::max(memory_.size(), most * block_bytes / sizeof(WordLanes) + 1));
  std::array<simd::LdpcBlock, kChunksAtOnce> blocks;
  std::array<Progress, kChunksAtOnce> progress;
  for (int b = 0; b < most; ++b) {
    blocks[b].beliefs = reinterpret_cast<int8_t*>(memory_.data()) + b * block_bytes;
    blocks[b].messages = blocks[b].beliefs + belief_bytes;
  }

  Slice settled = 0;
  for (int active = 0; active > 0 || lanes != 0;) {
    for (; active < most && lanes != 0; ++active, lanes &= lanes - 1) {
      progress[active] = {std::countr_zero(lanes)};
      blocks[active].channel = &channel_[progress[active].lane * lane_bytes_];
      start_block(schedule, blocks[active]);
    }
    simd::ldpc_iterate(schedule, std::span(blocks).first(active));
    for (int b = active - 1; b >= 0; --b) {
      const int8_t* beliefs = blocks[b].beliefs;
      const bool holds = stops_early && simd::ldpc_core_holds(schedule, beliefs);
      const bool is_last = ++progress[b].iterations == iterations_;
      if (!holds && !is_last && !is_stuck(schedule, beliefs, iterations_, progress[b])) continue;
      for (const auto& [index, place, shift] : schedule.columns) {
        if (index < code_.systematic_columns) copy_rotated(beliefs + place, (z - shift) % z, z, &decided_[index * z]);
      }
      decide_lane(decided_.data(), progress[b].lane, bits);
      if (holds) settled |= 1 << progress[b].lane;
      --active;
      std::swap(blocks[b], blocks[active]);
      progress[b] = progress[active];
    }
  }
  return settled;
}

}  // namespace pucchsim
