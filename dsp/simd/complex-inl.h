// Complex arithmetic on Highway vectors. Included once for each instruction set, hence the toggled guard.
#if defined(PUCCHSIM_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PUCCHSIM_COMPLEX_INL_H
#undef PUCCHSIM_COMPLEX_INL_H
#else
#define PUCCHSIM_COMPLEX_INL_H
#endif

#include <hwy/highway.h>

#include "dsp/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kLanes>;
using Vector = hn::Vec<Tag>;
inline constexpr Tag kTag;
inline constexpr int kWidth = hn::MaxLanes(kTag);
/// The vectors of one element. A loop over many elements takes them side by side: it then passes through memory once,
/// and no sum waits for the one before it.
inline constexpr int kParts = kLanes / kWidth;

/// The constructors are written out, because implicit ones would lack the instruction set's attribute.
struct Pair {
  HWY_INLINE Pair() : re(hn::Zero(kTag)), im(hn::Zero(kTag)) {}
  HWY_INLINE Pair(Vector real, Vector imaginary) : re(real), im(imaginary) {}

  Vector re;
  Vector im;
};

HWY_INLINE Vector splat(float value) {
  return hn::Set(kTag, value);
}

HWY_INLINE Pair load(const ComplexLanes& row, int lane) {
  return {hn::Load(kTag, &row.re[lane]), hn::Load(kTag, &row.im[lane])};
}

HWY_INLINE void store(const Pair& value, ComplexLanes& row, int lane) {
  hn::Store(value.re, kTag, &row.re[lane]);
  hn::Store(value.im, kTag, &row.im[lane]);
}

HWY_INLINE Pair times(const Pair& a, const Pair& b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}

HWY_INLINE Pair conj_times(const Pair& a, const Pair& b) {
  return {hn::MulAdd(a.im, b.im, a.re * b.re), hn::NegMulAdd(a.im, b.re, a.re * b.im)};
}

/// a b + c
HWY_INLINE Pair times_plus(const Pair& a, const Pair& b, const Pair& c) {
  return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
          hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}

/// conj(a) b + c
HWY_INLINE Pair conj_times_plus(const Pair& a, const Pair& b, const Pair& c) {
  return {hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
          hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}

/// Adds the squares of the real and of the imaginary part, each to its own sum.
HWY_INLINE Pair plus_squares(const Pair& x, const Pair& sums) {
  return {hn::MulAdd(x.re, x.re, sums.re), hn::MulAdd(x.im, x.im, sums.im)};
}

/// exp(j 2 pi turns) for |turns| <= 1/2: minimax polynomials of the half angle, then doubled. The error is below 4e-7.
HWY_INLINE Pair unit_phasor(Vector turns) {
  const Vector square = turns * turns;
  Vector sine = splat(0.077659478F);
  for (const float term : {-0.5982922F, 2.5500777F, -5.1677101F, 3.1415926F})
    sine = hn::MulAdd(sine, square, splat(term));
  Vector cosine = splat(0.22008064F);
  for (const float term : {-1.3320939F, 4.0584513F, -4.9347955F, 1.F}) cosine = hn::MulAdd(cosine, square, splat(term));
  sine = sine * turns;
  return {hn::NegMulAdd(sine, sine, cosine * cosine), (sine + sine) * cosine};
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
