// A check node sends each bit phi(sum of phi(|q|) over its other bits), where phi(x) = -ln tanh(x / 2), with the
// product of their signs. That sum spans too many decades for a byte, so it is taken on y = -ln(phi / 2), where
//   y(a and b) = min(y_a, y_b) - ln(1 + exp(-|y_a - y_b|)).
// y differs from |q| only where that is small, so each step is a correction from a table of 16 entries.
#include "coding/ldpc/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/simd/ldpc_decoding.cpp"
#include <hwy/foreach_target.h>

#include "coding/simd/words-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

using ByteTag = hn::CappedTag<int8_t, kChunk>;
using Llrs = hn::Vec<ByteTag>;
using Levels = hn::Vec<hn::RebindToUnsigned<ByteTag>>;  // y, in the steps of the LLRs and 4 higher
constexpr ByteTag kLlrs;
constexpr hn::RebindToUnsigned<ByteTag> kLevels;
constexpr int kBytes = hn::MaxLanes(kLlrs);

static_assert(kLlrSteps == 6, "the tables are in these steps");
alignas(16) constexpr uint8_t kToLevel[16] = {0, 2, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4};
alignas(16) constexpr uint8_t kFromLevel[16] = {0, 1, 1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4};
alignas(16) constexpr uint8_t kJointLoss[16] = {4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0};
alignas(16) constexpr uint8_t kOwnShare[16] = {4, 4, 4, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1, 0};
/// Messages stay below 13, so that a saturated belief is still strong without one. Below 9, a floor of errors shows.
constexpr uint8_t kHighestLevel = 80;

/// table[min(index, 15)]
HWY_INLINE Levels look_up(const uint8_t* table, Levels index) {
  const Levels bounded = hn::Min(index, hn::Set(kLevels, 15));
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(kLevels, table[hn::GetLane(bounded)]);
#else
  return hn::TableLookupBytes(hn::LoadDup128(kLevels, table), bounded);
#endif
}

HWY_INLINE Levels magnitude_of(Llrs llrs) {
  return hn::BitCast(kLevels, hn::Abs(llrs));
}

HWY_INLINE Levels level_of(Llrs llrs) {
  const Levels magnitude = magnitude_of(llrs);
  return magnitude + look_up(kToLevel, magnitude);
}

HWY_INLINE Llrs llr_of(Levels level) {
  return hn::BitCast(kLlrs, level - look_up(kFromLevel, level));
}

HWY_INLINE Levels joint(Levels a, Levels b) {
  const Levels lower = hn::Min(a, b);
  return hn::SaturatedSub(lower, look_up(kJointLoss, hn::Max(a, b) - lower));
}

HWY_INLINE Llrs with_signs(Llrs signs, Llrs llrs) {
  return hn::IfNegativeThenElse(signs, hn::Neg(llrs), llrs);
}

/// A vector of checks, and their entries in the core.
struct Checks {
  const int8_t* from;
  const uint16_t* reads;
  int8_t* to;
  const uint16_t* writes;
  int8_t* messages;

  HWY_INLINE Llrs input(int e) const {
    return hn::SaturatedSub(hn::LoadU(kLlrs, from + reads[e]), hn::LoadU(kLlrs, messages + e * kChunk));
  }

  /// Only as much of the change is kept as the belief can take in, so that it stays the exact sum of the channel's LLR
  /// and the messages. Otherwise what saturation cuts off adds up, and a nearly decoded block can fall apart.
  HWY_INLINE void send(int e, Llrs message) const {
    const Llrs old_belief = hn::LoadU(kLlrs, from + reads[e]);
    const Llrs old_message = hn::LoadU(kLlrs, messages + e * kChunk);
    const Llrs belief = hn::SaturatedAdd(old_belief, hn::SaturatedSub(message, old_message));
    hn::StoreU(belief, kLlrs, to + writes[e]);
    hn::StoreU(belief - (old_belief - old_message), kLlrs, messages + e * kChunk);
  }
};

/// Each entry gets the joint of those before it and those after it. `own` is the LLR of the row's own column, which
/// needs no message.
template <int degree>
HWY_INLINE void update_short(const Checks& checks, Llrs own) {
  Llrs inputs[degree];
  Levels levels[degree];
  Levels before[degree];
  Llrs signs = own;
  before[0] = hn::Min(level_of(own), hn::Set(kLevels, kHighestLevel));
  for (int e = 0; e < degree; ++e) {
    inputs[e] = checks.input(e);
    signs = signs ^ inputs[e];
    levels[e] = level_of(inputs[e]);
    if (e > 0) before[e] = joint(before[e - 1], levels[e - 1]);
  }
  constexpr int kLast = degree - 1;
  checks.send(kLast, with_signs(signs ^ inputs[kLast], llr_of(before[kLast])));
  Levels after = levels[kLast];
  for (int e = kLast - 1; e >= 0; --e) {
    checks.send(e, with_signs(signs ^ inputs[e], llr_of(joint(before[e], after))));
    after = joint(after, levels[e]);
  }
}

/// Each entry's own share, -ln(1 - exp(y_all - y)), is taken out of the joint of all. For the weakest entry that would
/// be too coarse, so the joint of the others is kept apart.
HWY_INLINE void update_long(const Checks& checks, Llrs own, int degree) {
  Llrs inputs[kMaxRowDegree];
  Levels levels[kMaxRowDegree];
  Llrs signs = own;
  Levels weakest = level_of(own);
  // Two halves take turns, so that neither waits for its last step.
  Levels half = hn::Set(kLevels, kHighestLevel);
  Levels other_half = hn::Set(kLevels, UINT8_MAX);
  for (int e = 0; e < degree; ++e) {
    inputs[e] = checks.input(e);
    signs = signs ^ inputs[e];
    levels[e] = level_of(inputs[e]);
    const Levels next = joint(half, hn::Max(weakest, levels[e]));
    half = other_half;
    other_half = next;
    weakest = hn::Min(weakest, levels[e]);
  }
  const Levels others = joint(half, other_half);
  const Levels all = joint(others, weakest);
  for (int e = 0; e < degree; ++e) {
    const Levels without = hn::Min(weakest, all + look_up(kOwnShare, levels[e] - all));
    checks.send(e, with_signs(signs ^ inputs[e], llr_of(hn::IfThenElse(levels[e] == weakest, others, without))));
  }
}

/// `short_degree` is 0 for a long row.
template <int short_degree>
HWY_NOINLINE void update_row(int z, LdpcSchedule::Row row, const uint16_t* row_reads, const uint16_t* writes,
                             size_t first_message, std::span<const LdpcBlock> blocks) {
  const int degree = short_degree > 0 ? short_degree : row.degree;
  for (const auto [channel, beliefs, block_messages] : blocks) {
    const uint16_t* reads = row_reads;
    int8_t* messages = block_messages + first_message;
    for (int first = 0; first < z; first += kChunk, reads += degree, messages += degree * kChunk) {
      for (int i = 0; i < kChunk && first + i < z; i += kBytes) {
        const Checks checks{beliefs + i, reads, beliefs + first + i, writes, messages + i};
        const Llrs own =
            row.own_column < 0 ? hn::Set(kLlrs, INT8_MAX) : hn::LoadU(kLlrs, channel + row.own_column + first + i);
        if constexpr (short_degree > 0) {
          update_short<short_degree>(checks, own);
        } else {
          update_long(checks, own, degree);
        }
      }
    }
    for (int e = 0; e < degree; ++e) {
      int8_t* column = beliefs + writes[e];
      for (int i = 0; i < kChunk && i < z; i += kBytes) hn::StoreU(hn::LoadU(kLlrs, column + i), kLlrs, column + z + i);
    }
  }
}

void ldpc_iterate(const LdpcSchedule& schedule, std::span<const LdpcBlock> blocks) {
  static constexpr std::array kUpdates = {&update_row<0>, &update_row<1>, &update_row<2>, &update_row<3>,
                                          &update_row<4>, &update_row<5>, &update_row<6>, &update_row<7>};
  const int chunks = (schedule.z + kChunk - 1) / kChunk;
  const uint16_t* writes = schedule.writes.data();
  size_t done = 0;
  for (const LdpcSchedule::Row row : schedule.rows) {
    kUpdates[row.degree < kUpdates.size() ? row.degree : 0](schedule.z, row, &schedule.reads[done], writes,
                                                            done * kChunk, blocks);
    writes += row.degree;
    done += chunks * row.degree;
  }
}

bool ldpc_core_holds(const LdpcSchedule& schedule, const int8_t* beliefs) {
  const uint16_t* reads = schedule.core_reads.data();
  for (const int degree : schedule.core_degrees) {
    for (int first = 0; first < schedule.z; first += kChunk, reads += degree) {
      for (int i = 0; i < kChunk && first + i < schedule.z; i += kBytes) {
        auto fails = hn::FirstN(kLlrs, 0);
        for (int e = 0; e < degree; ++e) {
          fails = hn::Xor(fails, hn::LoadU(kLlrs, beliefs + reads[e] + i) < hn::Set(kLlrs, 1));
        }
        if (!hn::AllFalse(kLlrs, hn::And(fails, hn::FirstN(kLlrs, std::min(kBytes, schedule.z - first - i))))) {
          return false;
        }
      }
    }
  }
  return true;
}

int sum_of_magnitudes(std::span<const int8_t> llrs) {
  const hn::CappedTag<uint64_t, kChunk / 8> sums;
  const int size = llrs.size();
  auto total = hn::Zero(sums);
  for (int i = 0; i < size; i += kBytes) {
    const auto in_use = hn::FirstN(kLevels, std::min(kBytes, size - i));
    total += hn::SumsOf8(hn::IfThenElseZero(in_use, magnitude_of(hn::LoadU(kLlrs, &llrs[i]))));
  }
  return hn::GetLane(hn::SumOfLanes(sums, total));
}

void add_soft(std::span<const RealLanes> llrs, std::span<const uint16_t> positions, std::span<SoftLanes> sums) {
  const hn::Rebind<int16_t, Tag> soft;
  for (size_t e = 0; e < llrs.size(); ++e) {
    int16_t* sum = sums[positions[e]].data();
    for (int i = 0; i < kLanes; i += kWidth) {
      const Vector steps = load(llrs[e], i) * splat(kLlrSteps << kSoftShift);
      const Vector bounded = hn::Min(hn::Max(steps, splat(-INT16_MAX)), splat(INT16_MAX));
      // The mantissa of this sum ends in the nearest integer, with ties to even on every instruction set.
      const auto rounded = hn::BitCast(kSigned, bounded + splat(0x1.8p23F)) - hn::BitCast(kSigned, splat(0x1.8p23F));
      hn::Store(hn::SaturatedAdd(hn::Load(soft, sum + i), hn::DemoteTo(soft, rounded)), soft, sum + i);
    }
  }
}

void split_lanes(std::span<const SoftLanes> sums, std::span<int8_t> out) {
  const hn::CappedTag<int16_t, kLanes> soft;
  const hn::Rebind<int8_t, decltype(soft)> narrow;
  for (size_t first = 0; first < sums.size(); first += kLanes) {
    alignas(16) int8_t tile[kLanes][kLanes];
    for (int n = 0; n < kLanes; ++n) {
      for (size_t i = 0; i < kLanes; i += hn::MaxLanes(soft)) {
        const auto sum = hn::SaturatedAdd(hn::Load(soft, &sums[first + n][i]), hn::Set(soft, 1 << (kSoftShift - 1)));
        hn::Store(hn::DemoteTo(narrow, hn::ShiftRight<kSoftShift>(sum)), narrow, &tile[n][i]);
      }
    }
#if HWY_TARGET == HWY_SCALAR
    for (int n = 0; n < kLanes; ++n) {
      for (int i = 0; i < kLanes; ++i) out[i * sums.size() + first + n] = tile[n][i];
    }
#else
    // Four perfect shuffles transpose 16 by 16.
    const hn::Full128<int8_t> line;
    hn::Vec<decltype(line)> lines[5][kLanes];
    for (int n = 0; n < kLanes; ++n) lines[0][n] = hn::Load(line, tile[n]);
    for (int round = 0; round < 4; ++round) {
      for (int n = 0; n < kLanes / 2; ++n) {
        lines[round + 1][2 * n] = hn::InterleaveLower(line, lines[round][n], lines[round][n + kLanes / 2]);
        lines[round + 1][2 * n + 1] = hn::InterleaveUpper(line, lines[round][n], lines[round][n + kLanes / 2]);
      }
    }
    for (int i = 0; i < kLanes; ++i) hn::StoreU(lines[4][i], line, &out[i * sums.size() + first]);
#endif
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

PUCCHSIM_DISPATCH(void, add_soft,
                  (std::span<const RealLanes> llrs, std::span<const uint16_t> positions, std::span<SoftLanes> sums),
                  (llrs, positions, sums), llrs.size() == positions.size())
PUCCHSIM_DISPATCH(void, split_lanes, (std::span<const SoftLanes> sums, std::span<int8_t> out), (sums, out),
                  sums.size() % kLanes == 0 && out.size() >= kLanes * sums.size())
PUCCHSIM_DISPATCH(void, ldpc_iterate, (const LdpcSchedule& schedule, std::span<const LdpcBlock> blocks),
                  (schedule, blocks), schedule.z > 0)
PUCCHSIM_DISPATCH(bool, ldpc_core_holds, (const LdpcSchedule& schedule, const int8_t* beliefs), (schedule, beliefs),
                  schedule.z > 0)
PUCCHSIM_DISPATCH(int, sum_of_magnitudes, (std::span<const int8_t> llrs), (llrs), !llrs.empty())

}  // namespace pucchsim::simd
#endif
