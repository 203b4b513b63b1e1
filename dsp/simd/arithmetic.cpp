#include "dsp/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/arithmetic.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

void multiply(ConstElements a, ConstElements b, Elements out) {
  for (size_t k = 0; k < a.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) store(times(load(a[k], i), load(b[k], i)), out[k], i);
  }
}

void multiply_add(ConstElements a, ConstElements b, Elements out) {
  for (size_t k = 0; k < a.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth)
      store(times_plus(load(a[k], i), load(b[k], i), load(out[k], i)), out[k], i);
  }
}

void conj_multiply(ConstElements a, ConstElements b, Elements out) {
  for (size_t k = 0; k < a.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) store(conj_times(load(a[k], i), load(b[k], i)), out[k], i);
  }
}

void conj_multiply_add(ConstElements a, ConstElements b, Elements out) {
  for (size_t k = 0; k < a.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      store(conj_times_plus(load(a[k], i), load(b[k], i), load(out[k], i)), out[k], i);
    }
  }
}

void conj_multiply_every(int stride, ConstElements a, ConstElements b, Elements out) {
  for (size_t k = 0; k < out.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth)
      store(conj_times(load(a[stride * k], i), load(b[stride * k], i)), out[k], i);
  }
}

/// sum |value(k, lane)|^2. Even and odd k have sums of their own, so that neither waits for the other.
template <typename Value>
HWY_INLINE RealLanes sum_of_squares(size_t count, Value value) {
  Pair even[kParts];
  Pair odd[kParts];
  const auto add = [&](size_t k, Pair* sums) HWY_ATTR {
    HWY_UNROLL(4) for (int n = 0; n < kParts; ++n) sums[n] = plus_squares(value(k, n * kWidth), sums[n]);
  };
  for (size_t k = 0; k + 1 < count; k += 2) {
    add(k, even);
    add(k + 1, odd);
  }
  if (count % 2 == 1) add(count - 1, even);
  RealLanes total;
  for (int n = 0; n < kParts; ++n)
    hn::Store((even[n].re + even[n].im) + (odd[n].re + odd[n].im), kTag, &total[n * kWidth]);
  return total;
}

RealLanes energy(ConstElements a) {
  return sum_of_squares(a.size(), [=](size_t k, int i) HWY_ATTR { return load(a[k], i); });
}

RealLanes distance(ConstElements a, ConstElements b) {
  return sum_of_squares(a.size(), [=](size_t k, int i) HWY_ATTR {
    const Pair x = load(a[k], i);
    const Pair y = load(b[k], i);
    return Pair(x.re - y.re, x.im - y.im);
  });
}

RealLanes match_residual(ConstElements y, ConstElements x, ConstElements h, Elements out) {
  return sum_of_squares(y.size(), [=](size_t k, int i) HWY_ATTR {
    const Pair sent = load(x[k], i);
    const Pair rest = times_plus({hn::Neg(sent.re), hn::Neg(sent.im)}, load(h[k], i), load(y[k], i));
    store(conj_times(sent, rest), out[k], i);
    return rest;
  });
}

void add_squares(std::span<const RealLanes> values, const RealLanes& offset, float weight, std::span<RealLanes> sums) {
  for (size_t k = 0; k < values.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const Vector x = hn::Load(kTag, &values[k][i]) + hn::Load(kTag, &offset[i]);
      hn::Store(hn::MulAdd(x * splat(weight), x, hn::Load(kTag, &sums[k][i])), kTag, &sums[k][i]);
    }
  }
}

void scale(ConstElements a, const ComplexLanes& factor, Elements out) {
  Pair f[kParts];
  for (int n = 0; n < kParts; ++n) f[n] = load(factor, n * kWidth);
  for (size_t k = 0; k < a.size(); ++k) {
    for (int n = 0; n < kParts; ++n) store(times(load(a[k], n * kWidth), f[n]), out[k], n * kWidth);
  }
}

void scale_add(ConstElements a, const ComplexLanes& factor, Elements out) {
  Pair f[kParts];
  for (int n = 0; n < kParts; ++n) f[n] = load(factor, n * kWidth);
  for (size_t k = 0; k < a.size(); ++k) {
    for (int n = 0; n < kParts; ++n)
      store(times_plus(load(a[k], n * kWidth), f[n], load(out[k], n * kWidth)), out[k], n * kWidth);
  }
}

void add_weighted(ConstElements a, float weight, ConstElements b, Elements out) {
  const Vector w = splat(weight);
  for (size_t k = 0; k < a.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const Pair x = load(a[k], i);
      const Pair y = load(b[k], i);
      store({hn::MulAdd(w, y.re, x.re), hn::MulAdd(w, y.im, x.im)}, out[k], i);
    }
  }
}

void weigh(ConstElements a, std::span<const float> weights, Elements out) {
  for (size_t k = 0; k < a.size(); ++k) {
    const Vector w = splat(weights[k]);
    for (int i = 0; i < kLanes; i += kWidth) {
      const Pair x = load(a[k], i);
      store({x.re * w, x.im * w}, out[k], i);
    }
  }
}

RealLanes divide_by_gain(ConstElements gains, const RealLanes& loading, Elements x) {
  Vector sums[kParts];
  for (Vector& sum : sums) sum = hn::Zero(kTag);
  for (size_t k = 0; k < gains.size(); ++k) {
    for (int n = 0; n < kParts; ++n) {
      const Vector gain = hn::Load(kTag, &gains[k].re[n * kWidth]);
      const Vector factor = splat(1) / (gain + hn::Load(kTag, &loading[n * kWidth]));
      const Pair value = load(x[k], n * kWidth);
      store({value.re * factor, value.im * factor}, x[k], n * kWidth);
      sums[n] = hn::MulAdd(gain, factor, sums[n]);
    }
  }
  RealLanes total;
  for (int n = 0; n < kParts; ++n) hn::Store(sums[n], kTag, &total[n * kWidth]);
  return total;
}

ComplexLanes dot_every(int stride, ConstElements a, ConstElements b) {
  Pair straight[kParts];
  Pair crossed[kParts];
  for (size_t k = 0; k < a.size(); k += stride) {
    HWY_UNROLL(4) for (int n = 0; n < kParts; ++n) {
      const Pair x = load(a[k], n * kWidth);
      const Pair y = load(b[k], n * kWidth);
      straight[n] = {hn::MulAdd(x.re, y.re, straight[n].re), hn::MulAdd(x.re, y.im, straight[n].im)};
      crossed[n] = {hn::MulAdd(x.im, y.im, crossed[n].re), hn::MulAdd(x.im, y.re, crossed[n].im)};
    }
  }
  ComplexLanes sum;
  for (int n = 0; n < kParts; ++n)
    store({straight[n].re + crossed[n].re, straight[n].im - crossed[n].im}, sum, n * kWidth);
  return sum;
}

void add_real_products(ConstElements in, const float* weights, std::span<RealLanes> sums) {
  for (size_t s = 0; s < sums.size(); ++s) {
    Vector parts[kParts];
    for (int n = 0; n < kParts; ++n) parts[n] = hn::Load(kTag, &sums[s][n * kWidth]);
    for (size_t k = 0; k < in.size(); ++k) {
      const Vector weight = splat(weights[k * sums.size() + s]);
      for (int n = 0; n < kParts; ++n) parts[n] = hn::MulAdd(hn::Load(kTag, &in[k].re[n * kWidth]), weight, parts[n]);
    }
    for (int n = 0; n < kParts; ++n) hn::Store(parts[n], kTag, &sums[s][n * kWidth]);
  }
}

ComplexLanes phasors(const RealLanes& turns) {
  ComplexLanes out;
  for (int i = 0; i < kLanes; i += kWidth) {
    const Vector x = hn::Load(kTag, &turns[i]);
    store(unit_phasor(x - hn::Round(x)), out, i);
  }
  return out;
}

HWY_INLINE RealLanes fraction_of(const Lanes<double>& time, double rate) {
  RealLanes turns;
  for (int i = 0; i < kLanes; ++i) {
    constexpr double kRounder = 0x1.8p52;  // a sum with this has no fraction
    turns[i] = static_cast<float>(time[i] * rate - (time[i] * rate + kRounder - kRounder));
  }
  return turns;
}

ComplexLanes rotation(const Lanes<double>& time, double rate) {
  return phasors(fraction_of(time, rate));
}

// Three ramps go side by side. Restarting them keeps their rounding errors from growing.
void phase_ramp(const Lanes<double>& time, double first, Elements out) {
  constexpr size_t kRun = 48;
  const RealLanes turns = fraction_of(time, 1);
  for (size_t start = 0; start < out.size(); start += kRun) {
    const RealLanes start_turns = fraction_of(time, first + start);
    for (int i = 0; i < kLanes; i += kWidth) {
      const Pair step = unit_phasor(hn::Load(kTag, &turns[i]));
      const Pair two_steps = times(step, step);
      const Pair three_steps = times(two_steps, step);
      const Pair begin = unit_phasor(hn::Load(kTag, &start_turns[i]));
      Pair ramps[] = {begin, times(begin, step), times(begin, two_steps)};
      for (size_t k = start; k < std::min(start + kRun, out.size()); k += 3) {
        for (size_t r = 0; r < 3; ++r) {
          if (k + r < out.size()) store(ramps[r], out[k + r], i);
          ramps[r] = times(ramps[r], three_steps);
        }
      }
    }
  }
}

void interleave(int stride, ConstElements in, std::span<const int> places, float* out) {
  for (size_t k = 0; k * stride < in.size(); ++k) {
    float* row = out + size_t{2} * kLanes * places[k];
    for (int i = 0; i < kLanes; i += kWidth) {
      const Pair x = load(in[k * stride], i);
      hn::StoreInterleaved2(x.re, x.im, kTag, row + 2 * i);
    }
  }
}

void deinterleave(const float* in, std::span<const int> places, Elements out) {
  for (size_t k = 0; k < out.size(); ++k) {
    const float* row = in + size_t{2} * kLanes * places[k];
    for (int i = 0; i < kLanes; i += kWidth) {
      Pair x;
      hn::LoadInterleaved2(kTag, row + 2 * i, x.re, x.im);
      store(x, out[k], i);
    }
  }
}

int64_t target() {
  return HWY_TARGET;
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

namespace {

/// The first span sets the length, and no other may be shorter.
template <typename... Others>
bool cover(ConstElements first, Others... others) {
  return ((others.size() >= first.size()) && ...);
}

}  // namespace

PUCCHSIM_DISPATCH(void, multiply, (ConstElements a, ConstElements b, Elements out), (a, b, out), cover(a, b, out))
PUCCHSIM_DISPATCH(void, multiply_add, (ConstElements a, ConstElements b, Elements out), (a, b, out), cover(a, b, out))
PUCCHSIM_DISPATCH(void, conj_multiply, (ConstElements a, ConstElements b, Elements out), (a, b, out), cover(a, b, out))
PUCCHSIM_DISPATCH(void, conj_multiply_add, (ConstElements a, ConstElements b, Elements out), (a, b, out),
                  cover(a, b, out))
PUCCHSIM_DISPATCH(void, conj_multiply_every, (int stride, ConstElements a, ConstElements b, Elements out),
                  (stride, a, b, out), stride*(out.size() - 1) < std::min(a.size(), b.size()))
PUCCHSIM_DISPATCH(RealLanes, match_residual, (ConstElements y, ConstElements x, ConstElements h, Elements out),
                  (y, x, h, out), cover(y, x, h, out))
PUCCHSIM_DISPATCH(void, add_squares,
                  (std::span<const RealLanes> values, const RealLanes& offset, float weight, std::span<RealLanes> sums),
                  (values, offset, weight, sums), sums.size() >= values.size())
PUCCHSIM_DISPATCH(void, scale, (ConstElements a, const ComplexLanes& factor, Elements out), (a, factor, out),
                  cover(a, out))
PUCCHSIM_DISPATCH(void, scale_add, (ConstElements a, const ComplexLanes& factor, Elements out), (a, factor, out),
                  cover(a, out))
PUCCHSIM_DISPATCH(void, add_weighted, (ConstElements a, float weight, ConstElements b, Elements out),
                  (a, weight, b, out), cover(a, b, out))
PUCCHSIM_DISPATCH(void, weigh, (ConstElements a, std::span<const float> weights, Elements out), (a, weights, out),
                  cover(a, weights, out))
PUCCHSIM_DISPATCH(RealLanes, divide_by_gain, (ConstElements gains, const RealLanes& loading, Elements x),
                  (gains, loading, x), cover(gains, x))
PUCCHSIM_DISPATCH(ComplexLanes, dot_every, (int stride, ConstElements a, ConstElements b), (stride, a, b), cover(a, b))
PUCCHSIM_DISPATCH(RealLanes, energy, (ConstElements a), (a), true)
PUCCHSIM_DISPATCH(RealLanes, distance, (ConstElements a, ConstElements b), (a, b), cover(a, b))
PUCCHSIM_DISPATCH(void, add_real_products, (ConstElements in, const float* weights, std::span<RealLanes> sums),
                  (in, weights, sums), true)
PUCCHSIM_DISPATCH(ComplexLanes, phasors, (const RealLanes& turns), (turns), true)
PUCCHSIM_DISPATCH(void, phase_ramp, (const Lanes<double>& time, double first, Elements out), (time, first, out), true)
PUCCHSIM_DISPATCH(ComplexLanes, rotation, (const Lanes<double>& time, double rate), (time, rate), true)
PUCCHSIM_DISPATCH(void, interleave, (int stride, ConstElements in, std::span<const int> places, float* out),
                  (stride, in, places, out), stride* places.size() >= in.size())
PUCCHSIM_DISPATCH(void, deinterleave, (const float* in, std::span<const int> places, Elements out), (in, places, out),
                  places.size() >= out.size())
PUCCHSIM_DISPATCH(int64_t, target, (), (), true)

std::string instruction_set() {
  const int64_t chosen = target();
  if (chosen == HWY_SCALAR || chosen == HWY_EMU128) return "portable";
  return chosen == HWY_AVX3 ? "AVX-512" : hwy::TargetName(chosen);
}

}  // namespace pucchsim::simd
#endif
