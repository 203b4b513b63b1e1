#include <cstring>

#include "dsp/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/generators.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

constexpr int kBlocksPerPair = kLanes / 2;

using WideTag = hn::CappedTag<uint64_t, kBlocksPerPair>;
using Wide = hn::Vec<WideTag>;
constexpr WideTag kWideTag;
constexpr int kWideWidth = hn::MaxLanes(kWideTag);

/// The 64-bit product of each lane's low half.
HWY_INLINE Wide low_product(Wide a, uint32_t factor) {
  const hn::CappedTag<uint32_t, kLanes> halves;
  return hn::MulEven(hn::BitCast(halves, a), hn::Set(halves, factor));
}

/// Each lane's high half in its low one. More ports can swap than shift.
HWY_INLINE Wide high(Wide a) {
#if HWY_TARGET == HWY_SCALAR
  return hn::ShiftRight<32>(a);
#else
  const hn::CappedTag<uint32_t, kLanes> halves;
  return hn::BitCast(kWideTag, hn::Reverse2(halves, hn::BitCast(halves, a)));
#endif
}

HWY_INLINE Wide join_words(Wide low, Wide high) {
  return hn::Or(hn::And(low, hn::Set(kWideTag, 0xFFFFFFFFU)), hn::ShiftLeft<32>(high));
}

/// The two words of the counter that vary, for one vector of blocks after the other.
struct Counters {
  uint32_t first_block;
  uint32_t end_block;
  uint32_t block;
  uint32_t run;
};

// Salmon et al., "Parallel random numbers: as easy as 1, 2, 3" (2011). Each word lives in the low half of a 64-bit
// lane; what collects in the high half is never read. A round must wait for the one before it, so kCount vectors of
// blocks go side by side. `first` counts vectors from the start of `out`.
template <int kCount>
HWY_INLINE void philox_vectors(const PhiloxStream& stream, Counters& next, size_t first, WordLanes* out) {
  const auto wide = [](uint32_t word) HWY_ATTR { return hn::Set(kWideTag, word); };
  Wide x[kCount][4];
  HWY_UNROLL(6) for (auto& block : x) {
    block[0] = hn::Iota(kWideTag, 0) + wide(next.block);
    block[1] = wide(stream.counter[0]);
    block[2] = wide(next.run);
    block[3] = wide(stream.counter[2]);
    next.block += kWideWidth;
    if (next.block == next.end_block) next = {next.first_block, next.end_block, next.first_block, next.run + 1};
  }
  Wide key0 = wide(stream.key[0]);
  Wide key1 = wide(stream.key[1]);
  HWY_UNROLL(10) for (int round = 0; round < 10; ++round) {
    HWY_UNROLL(6) for (auto& block : x) {
      const Wide product0 = low_product(block[0], 0xD2511F53U);
      const Wide product1 = low_product(block[2], 0xCD9E8D57U);
      block[0] = hn::Xor3(high(product1), block[1], key0);
      block[2] = hn::Xor3(high(product0), block[3], key1);
      block[1] = product1;
      block[3] = product0;
    }
    key0 += wide(0x9E3779B9U);
    key1 += wide(0xBB67AE85U);
  }
  HWY_UNROLL(6) for (int v = 0; v < kCount; ++v) {
    const size_t block = (first + v) * kWideWidth;
    for (int row = 0; row < 2; ++row) {
      alignas(64) uint64_t words[kWideWidth];
      hn::Store(join_words(x[v][2 * row], x[v][2 * row + 1]), kWideTag, words);
      std::memcpy(&out[block / kBlocksPerPair * 2 + row][block % kBlocksPerPair * 2], words, sizeof(words));
    }
  }
}

/// The vectors from `first` to `end`, at most kCount at a time.
template <int kCount>
HWY_INLINE void philox_from(const PhiloxStream& stream, Counters& next, size_t first, size_t end, WordLanes* out) {
  for (; first + kCount <= end; first += kCount) philox_vectors<kCount>(stream, next, first, out);
  if constexpr (kCount > 1) philox_from<kCount - 1>(stream, next, first, end, out);
}

void philox(const PhiloxStream& stream, uint32_t first_pair, uint32_t pairs, std::span<WordLanes> out) {
  constexpr int kSideBySide = kWideWidth == 8 ? 6 : 2;  // as many as the registers hold
  const uint32_t first_block = first_pair * kBlocksPerPair;
  Counters next{first_block, first_block + pairs * kBlocksPerPair, first_block, stream.counter[1]};
  philox_from<kSideBySide>(stream, next, 0, out.size() / 2 * kBlocksPerPair / kWideWidth, out.data());
}

/// -ln(u) for 0 < u <= 1: u = m 2^e with m near 1, and ln m = 2 atanh((m - 1) / (m + 1)), as a minimax polynomial.
HWY_INLINE Vector minus_log(Vector u) {
  const hn::RebindToSigned<Tag> ints;
  const auto bits = hn::BitCast(ints, u);
  const auto exponent = hn::ShiftRight<23>(bits - hn::Set(ints, 0x3F3504F3));  // the bits of sqrt(1/2)
  const Vector m = hn::BitCast(kTag, bits - hn::ShiftLeft<23>(exponent));
  const Vector s = (splat(1) - m) / (splat(1) + m);
  const Vector s2 = s * s;
  const Vector series = hn::MulAdd(hn::MulAdd(splat(0.4129752F), s2, splat(0.6665219F)), s2, splat(2.0000002F));
  return hn::NegMulAdd(hn::ConvertTo(kTag, exponent), splat(std::numbers::ln2_v<float>), series * s);
}

// The radius takes 31 bits of the first word and the 8 bits that the angle leaves of the second. Its uniform variable
// then reaches 2^-40, which is 7.4 standard deviations of a real component.
void box_muller(std::span<const WordLanes> words, Elements out) {
  const hn::RebindToUnsigned<Tag> unsigned_ints;
  const hn::RebindToSigned<Tag> ints;
  const auto real = [&](auto value) HWY_ATTR { return hn::ConvertTo(kTag, hn::BitCast(ints, value)); };
  // Three short loops keep more rows in flight than one long one.
  for (size_t k = 0; k < out.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const auto first = hn::Load(unsigned_ints, &words[2 * k][i]);
      const auto spare = hn::And(hn::Load(unsigned_ints, &words[2 * k + 1][i]), hn::Set(unsigned_ints, 0xFF));
      const Vector fine = hn::MulAdd(real(spare), splat(0x1p-39F), splat(0x1p-40F));
      hn::Store(minus_log(hn::MulAdd(real(hn::ShiftRight<1>(first)), splat(0x1p-31F), fine)), kTag, &out[k].re[i]);
    }
  }
  for (ComplexLanes& row : out) {
    for (int i = 0; i < kLanes; i += kWidth) hn::Store(hn::Sqrt(hn::Load(kTag, &row.re[i])), kTag, &row.re[i]);
  }
  for (size_t k = 0; k < out.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const auto angle = hn::ShiftRight<8>(hn::BitCast(ints, hn::Load(unsigned_ints, &words[2 * k + 1][i])));
      const Pair direction = unit_phasor(real(angle) * splat(0x1p-24F));
      const Vector radius = hn::Load(kTag, &out[k].re[i]);
      store({radius * direction.re, radius * direction.im}, out[k], i);
    }
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

PUCCHSIM_DISPATCH(void, philox,
                  (const PhiloxStream& stream, uint32_t first_pair, uint32_t pairs, std::span<WordLanes> out),
                  (stream, first_pair, pairs, out), out.size() % (2 * pairs) == 0)
PUCCHSIM_DISPATCH(void, box_muller, (std::span<const WordLanes> words, Elements out), (words, out),
                  words.size() >= 2 * out.size())

}  // namespace pucchsim::simd
#endif
