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

/// A word that the last round makes, from the high half of a product and `others`, and behind it that product's low
/// half.
HWY_INLINE Wide last_words(Wide product, Wide others) {
#if HWY_TARGET == HWY_SCALAR
  const Wide swapped = high(product) | hn::ShiftLeft<32>(product);
#else
  const Wide swapped = high(product);
#endif
  return hn::Xor(swapped, hn::And(others, hn::Set(kWideTag, 0xFFFFFFFFU)));
}

constexpr int kRounds = 10;
constexpr int kVectorsPerPair = kBlocksPerPair / kWideWidth;

/// What all blocks of a call share, and the two words of the counter that vary from one pair of rows to the next.
struct Counters {
  uint64_t keys[kRounds][2];
  uint64_t fixed[2];
  uint32_t first_pair;
  uint32_t end_pair;
  uint32_t pair;
  uint32_t run;
};

// Salmon et al., "Parallel random numbers: as easy as 1, 2, 3" (2011). Each word lives in the low half of a 64-bit
// lane; what collects in the high half is never read. A round must wait for the one before it, so kPairs pairs of rows
// go side by side. Within one run, they also share half of the first two rounds.
template <int kPairs, bool kInOneRun>
HWY_NOINLINE void philox_pairs(Counters& next, WordLanes* out) {
  const auto wide = [](uint64_t word) HWY_ATTR { return hn::Set(kWideTag, word); };
  Wide x[kPairs * kVectorsPerPair][4];
  HWY_UNROLL(8) for (int v = 0; v < kPairs * kVectorsPerPair; ++v) {
    x[v][0] = hn::Iota(kWideTag, (kInOneRun ? v : v % kVectorsPerPair) * kWideWidth) + wide(next.pair * kBlocksPerPair);
    x[v][1] = wide(next.fixed[0]);
    x[v][2] = wide(next.run);
    x[v][3] = wide(next.fixed[1]);
    if (kInOneRun || (v + 1) % kVectorsPerPair > 0 || ++next.pair != next.end_pair) continue;
    next.pair = next.first_pair;
    ++next.run;
  }
  if (kInOneRun) next.pair += kPairs;
  HWY_UNROLL(10) for (int round = 0; round < kRounds; ++round) {
    const Wide keys[] = {wide(next.keys[round][0]), wide(next.keys[round][1])};
    HWY_UNROLL(8) for (auto& block : x) {
      const Wide product0 = low_product(block[0], 0xD2511F53U);
      const Wide product1 = low_product(block[2], 0xCD9E8D57U);
      const bool is_last = round + 1 == kRounds;
      block[0] = is_last ? last_words(product1, block[1] ^ keys[0]) : hn::Xor3(high(product1), block[1], keys[0]);
      block[2] = is_last ? last_words(product0, block[3] ^ keys[1]) : hn::Xor3(high(product0), block[3], keys[1]);
      block[1] = product1;
      block[3] = product0;
    }
  }
  HWY_UNROLL(8) for (int v = 0; v < kPairs * kVectorsPerPair; ++v) {
    for (int row = 0; row < 2; ++row) {
      alignas(64) uint64_t words[kWideWidth];
      hn::Store(x[v][2 * row], kWideTag, words);
      std::memcpy(&out[v / kVectorsPerPair * 2 + row][v % kVectorsPerPair * kWideWidth * 2], words, sizeof(words));
    }
  }
}

template <int kPairs, bool kInOneRun>
HWY_INLINE void philox_from(Counters& next, std::span<WordLanes> out) {
  for (; out.size() >= 2 * kPairs; out = out.subspan(2 * kPairs)) philox_pairs<kPairs, kInOneRun>(next, out.data());
  if constexpr (kPairs > 1) philox_from<kPairs - 1, kInOneRun>(next, out);
}

void philox(const PhiloxStream& stream, uint32_t first_pair, uint32_t pairs, std::span<WordLanes> out) {
  constexpr int kPairs = kWideWidth == 8 ? 6 : 1;  // as many as the registers hold
  Counters next{
      {}, {stream.counter[0], stream.counter[2]}, first_pair, first_pair + pairs, first_pair, stream.counter[1]};
  for (uint32_t round = 0; round < kRounds; ++round) {
    next.keys[round][0] = stream.key[0] + round * 0x9E3779B9U;
    next.keys[round][1] = stream.key[1] + round * 0xBB67AE85U;
  }
  if (out.size() == 2 * pairs) return philox_from<kPairs, true>(next, out);
  philox_from<kPairs, false>(next, out);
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
