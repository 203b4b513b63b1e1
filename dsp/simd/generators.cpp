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

HWY_INLINE Wide join_words(Wide low, Wide high) {
  return hn::Or(hn::And(low, hn::Set(kWideTag, 0xFFFFFFFFU)), hn::ShiftLeft<32>(high));
}

// Salmon et al., "Parallel random numbers: as easy as 1, 2, 3" (2011). Each word lives in the low half of a 64-bit
// lane; what collects in the high half is never read. A round must wait for the one before it, so kCount vectors of
// blocks go side by side. `first` counts vectors from the start of `out`.
template <int kCount>
HWY_INLINE void philox_vectors(const PhiloxStream& stream, uint32_t first_block, size_t first, WordLanes* out) {
  const auto wide = [](uint32_t word) HWY_ATTR { return hn::Set(kWideTag, word); };
  Wide x[kCount][4];
  for (int v = 0; v < kCount; ++v) {
    x[v][0] = hn::Iota(kWideTag, 0) + wide(first_block + (first + v) * kWideWidth);
    for (int word = 1; word < 4; ++word) x[v][word] = wide(stream.counter[word - 1]);
  }
  Wide key0 = wide(stream.key[0]);
  Wide key1 = wide(stream.key[1]);
  for (int round = 0; round < 10; ++round) {
    for (auto& block : x) {
      const Wide product0 = low_product(block[0], 0xD2511F53U);
      const Wide product1 = low_product(block[2], 0xCD9E8D57U);
      block[0] = hn::Xor(hn::ShiftRight<32>(product1), hn::Xor(block[1], key0));
      block[2] = hn::Xor(hn::ShiftRight<32>(product0), hn::Xor(block[3], key1));
      block[1] = product1;
      block[3] = product0;
    }
    key0 += wide(0x9E3779B9U);
    key1 += wide(0xBB67AE85U);
  }
  for (int v = 0; v < kCount; ++v) {
    const size_t block = (first + v) * kWideWidth;
    for (int row = 0; row < 2; ++row) {
      alignas(64) uint64_t words[kWideWidth];
      hn::Store(join_words(x[v][2 * row], x[v][2 * row + 1]), kWideTag, words);
      std::memcpy(&out[block / kBlocksPerPair * 2 + row][block % kBlocksPerPair * 2], words, sizeof(words));
    }
  }
}

void philox(const PhiloxStream& stream, uint32_t first_pair, std::span<WordLanes> out) {
  constexpr int kSideBySide = kWideWidth == 8 ? 4 : 2;  // as many as the registers hold
  const size_t vectors = out.size() / 2 * kBlocksPerPair / kWideWidth;
  size_t done = 0;
  for (; done + kSideBySide <= vectors; done += kSideBySide) {
    philox_vectors<kSideBySide>(stream, first_pair * kBlocksPerPair, done, out.data());
  }
  for (; done < vectors; ++done) philox_vectors<1>(stream, first_pair * kBlocksPerPair, done, out.data());
}

/// -ln(u) for 0 < u <= 1: u = m 2^e with m near 1, and ln m = 2 atanh((m - 1) / (m + 1)).
HWY_INLINE Vector minus_log(Vector u) {
  const hn::RebindToSigned<Tag> ints;
  const auto bits = hn::BitCast(ints, u);
  const auto exponent = hn::ShiftRight<23>(bits - hn::Set(ints, 0x3F3504F3));  // the bits of sqrt(1/2)
  const Vector m = hn::BitCast(kTag, bits - hn::ShiftLeft<23>(exponent));
  const Vector s = (splat(1) - m) / (splat(1) + m);
  const Vector s2 = s * s;
  Vector series = splat(2.F / 9);
  for (const float term : {2.F / 7, 2.F / 5, 2.F / 3, 2.F}) series = hn::MulAdd(series, s2, splat(term));
  return hn::NegMulAdd(hn::ConvertTo(kTag, exponent), splat(std::numbers::ln2_v<float>), series * s);
}

// The radius takes 31 bits of the first word and the 8 bits that the angle leaves of the second. Its uniform variable
// then reaches 2^-40, which is 7.4 standard deviations of a real component.
void box_muller(std::span<const WordLanes> words, Rows out) {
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

PUCCHSIM_DISPATCH(void, philox, (const PhiloxStream& stream, uint32_t first_pair, std::span<WordLanes> out),
                  (stream, first_pair, out), out.size() % 2 == 0)
PUCCHSIM_DISPATCH(void, box_muller, (std::span<const WordLanes> words, Rows out), (words, out),
                  words.size() >= 2 * out.size())

}  // namespace pucchsim::simd
#endif
