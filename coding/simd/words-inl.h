// Floats and words on Highway vectors. Included once for each instruction set, hence the toggled guard.
#if defined(PUCCHSIM_WORDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PUCCHSIM_WORDS_INL_H
#undef PUCCHSIM_WORDS_INL_H
#else
#define PUCCHSIM_WORDS_INL_H
#endif

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

using Words = hn::Vec<hn::RebindToUnsigned<Tag>>;
inline constexpr hn::RebindToUnsigned<Tag> kUnsigned;
inline constexpr hn::RebindToSigned<Tag> kSigned;

HWY_INLINE Words splat_word(uint32_t word) {
  return hn::Set(kUnsigned, word);
}

template <typename T>
HWY_INLINE auto load(const Lanes<T>& row, int lane) {
  return hn::Load(hn::Rebind<T, Tag>(), &row[lane]);
}

template <typename V, typename T>
HWY_INLINE void store(V value, Lanes<T>& row, int lane) {
  hn::Store(value, hn::Rebind<T, Tag>(), &row[lane]);
}

/// -value where the highest bit of `signs` is set.
HWY_INLINE Vector flip_sign(Vector value, Words signs) {
  return hn::Xor(value, hn::BitCast(kTag, hn::And(signs, splat_word(0x80000000))));
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
