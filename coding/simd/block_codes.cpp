#include <limits>

#include "coding/uci/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/simd/block_codes.cpp"
#include <hwy/foreach_target.h>

#include "coding/simd/words-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

void binary_product(std::span<const WordLanes> bits, std::span<const uint32_t> generator, std::span<WordLanes> out) {
  const int width = out.size();
  const int rows = generator.size() / width;
  for (int i = 0; i < kLanes; i += kWidth) {
    for (int first = 0; first < rows; first += 32) {
      const int count = std::min(32, rows - first);
      const Words word = load(bits[first / 32], i);
      Words is_set[32];
      for (int n = 0; n < count; ++n) is_set[n] = hn::VecFromMask(kUnsigned, hn::TestBit(word, splat_word(1U << n)));
      for (int w = 0; w < width; ++w) {
        Words sum = first == 0 ? splat_word(0) : load(out[w], i);
        for (int n = 0; n < count; ++n) sum ^= is_set[n] & splat_word(generator[(first + n) * width + w]);
        store(sum, out[w], i);
      }
    }
  }
}

void add_at(std::span<const RealLanes> llrs, std::span<const int> positions, std::span<RealLanes> sums) {
  for (size_t e = 0; e < llrs.size(); ++e) {
    RealLanes& sum = sums[positions[e]];
    for (int i = 0; i < kLanes; i += kWidth) store(load(sum, i) + load(llrs[e], i), sum, i);
  }
}

template <int size>
HWY_INLINE void hadamard(Vector* x) {
  if constexpr (size > 1) {
    hadamard<size / 2>(x);
    hadamard<size / 2>(x + size / 2);
    for (int k = 0; k < size / 2; ++k) {
      const Vector a = x[k];
      const Vector b = x[k + size / 2];
      x[k] = a + b;
      x[k + size / 2] = a - b;
    }
  }
}

void masked_hadamard(std::span<const RealLanes, 32> soft, std::span<const int, 32> order,
                     std::span<const uint32_t> masks, std::span<RealLanes> out) {
  for (size_t first = 0; first < out.size(); first += 64) {
    const int count = std::min<size_t>(64, out.size() - first) / 2;
    for (int i = 0; i < kLanes; i += kWidth) {
      Vector x[32];
      Words signs = splat_word(masks[first / 64]);
      for (int n = 31; n >= 0; --n, signs = hn::ShiftLeft<1>(signs)) x[order[n]] = flip_sign(load(soft[n], i), signs);
      hadamard<32>(x);
      for (int k = 0; k < count; ++k) {
        store(x[k], out[first + 2 * k], i);
        store(hn::Neg(x[k]), out[first + 2 * k + 1], i);
      }
    }
  }
}

void highest_values(std::span<const RealLanes> values, std::span<Ranked> best) {
  for (int i = 0; i < kLanes; i += kWidth) {
    Vector lowest = splat(-std::numeric_limits<float>::infinity());
    for (Ranked& entry : best) {
      store(lowest, entry.value, i);
      store(splat_word(0), entry.tag, i);
    }
    for (size_t n = 0; n < values.size(); ++n) {
      const Vector value = load(values[n], i);
      if (hn::AllFalse(kTag, value > lowest)) continue;
      // Every entry that the value beats is replaced: the first by the value, the others by the entry before them.
      Vector moved = value;
      Words moved_tag = splat_word(n);
      for (Ranked& entry : best) {
        const Vector old = load(entry.value, i);
        const Words old_tag = load(entry.tag, i);
        const auto beaten = value > old;
        const auto tag_beaten = hn::RebindMask(kUnsigned, beaten);
        lowest = hn::IfThenElse(beaten, moved, old);
        store(lowest, entry.value, i);
        store(hn::IfThenElse(tag_beaten, moved_tag, old_tag), entry.tag, i);
        moved = hn::IfThenElse(beaten, old, value);
        moved_tag = hn::IfThenElse(tag_beaten, old_tag, splat_word(n));
      }
    }
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

PUCCHSIM_DISPATCH(void, binary_product,
                  (std::span<const WordLanes> bits, std::span<const uint32_t> generator, std::span<WordLanes> out),
                  (bits, generator, out),
                  !out.empty() && generator.size() % out.size() == 0 &&
                      generator.size() / out.size() <= 32 * bits.size())
PUCCHSIM_DISPATCH(void, add_at,
                  (std::span<const RealLanes> llrs, std::span<const int> positions, std::span<RealLanes> sums),
                  (llrs, positions, sums), llrs.size() == positions.size())
PUCCHSIM_DISPATCH(void, masked_hadamard,
                  (std::span<const RealLanes, 32> soft, std::span<const int, 32> order, std::span<const uint32_t> masks,
                   std::span<RealLanes> out),
                  (soft, order, masks, out), out.size() % 2 == 0 && out.size() <= 64 * masks.size())
PUCCHSIM_DISPATCH(void, highest_values, (std::span<const RealLanes> values, std::span<Ranked> best), (values, best),
                  best.size() <= values.size())

}  // namespace pucchsim::simd
#endif
