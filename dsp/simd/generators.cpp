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
// lane; what collects in the high half is never read.
void philox(const PhiloxStream& stream, uint32_t first_pair, std::span<WordLanes> out) {
  const auto wide = [](uint32_t word) HWY_ATTR { return hn::Set(kWideTag, word); };
  std::array<uint64_t, 10> keys0{};
  std::array<uint64_t, 10> keys1{};
  for (uint32_t round = 0; round < 10; ++round) {
    keys0[round] = stream.key[0] + round * 0x9E3779B9U;
    keys1[round] = stream.key[1] + round * 0xBB67AE85U;
  }
  for (size_t pair = 0; pair < out.size() / 2; ++pair) {
    alignas(64) uint64_t words[2 * kBlocksPerPair];
    for (int i = 0; i < kBlocksPerPair; i += kWideWidth) {
      Wide x0 = hn::Iota(kWideTag, 0) + wide((first_pair + pair) * kBlocksPerPair + i);
      Wide x1 = wide(stream.counter[0]);
      Wide x2 = wide(stream.counter[1]);
      Wide x3 = wide(stream.counter[2]);
      for (int round = 0; round < 10; ++round) {
        const Wide product0 = low_product(x0, 0xD2511F53U);
        const Wide product1 = low_product(x2, 0xCD9E8D57U);
        x0 = hn::Xor(hn::ShiftRight<32>(product1), hn::Xor(x1, hn::Set(kWideTag, keys0[round])));
        x2 = hn::Xor(hn::ShiftRight<32>(product0), hn::Xor(x3, hn::Set(kWideTag, keys1[round])));
        x1 = product1;
        x3 = product0;
      }
      hn::Store(join_words(x0, x1), kWideTag, words + i);
      hn::Store(join_words(x2, x3), kWideTag, words + kBlocksPerPair + i);
    }
    std::memcpy(static_cast<void*>(&out[2 * pair]), words, sizeof(words));
  }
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
  for (size_t k = 0; k < out.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const auto first = hn::Load(unsigned_ints, &words[2 * k][i]);
      const auto second = hn::Load(unsigned_ints, &words[2 * k + 1][i]);
      const Vector fine =
          hn::MulAdd(real(hn::And(second, hn::Set(unsigned_ints, 0xFF))), splat(0x1p-39F), splat(0x1p-40F));
      const Vector radius = hn::Sqrt(minus_log(hn::MulAdd(real(hn::ShiftRight<1>(first)), splat(0x1p-31F), fine)));
      const Pair direction = unit_phasor(real(hn::ShiftRight<8>(hn::BitCast(ints, second))) * splat(0x1p-24F));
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
                  (stream, first_pair, out))
PUCCHSIM_DISPATCH(void, box_muller, (std::span<const WordLanes> words, Rows out), (words, out))

}  // namespace pucchsim::simd
#endif
