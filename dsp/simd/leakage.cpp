#include "dsp/leakage_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/leakage.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

constexpr auto kTurnOver = [] {
  std::array<float, WindowPaths::kMostTerms + 2> values{};
  for (int n = 1; n < values.size(); ++n) values[n] = static_cast<float>(2 * kPi / n);
  return values;
}();

/// g_m(x + 1/2) by Horner's rule; or with kIntegral, the mean of g_m from the window's middle to there.
template <int kIntegral = 0>
HWY_INLINE Pair gain_at(const ComplexLanes* moments, size_t stride, int terms, int m, int lane, Vector x) {
  Pair sum = load(moments[terms * stride], lane);
  for (int n = terms - 1; n >= m; --n) {
    const Vector angle = x * splat(kTurnOver[n - m + 1 + kIntegral]);
    const Pair moment = load(moments[n * stride], lane);
    sum = {hn::NegMulAdd(angle, sum.im, moment.re), hn::MulAdd(angle, sum.re, moment.im)};
  }
  return sum;
}

/// With kTerms > 0, the loops over the terms have that length, and are unrolled.
template <int kTerms>
HWY_INLINE void gate_rows(WindowPaths paths, const RealLanes& start, const RealLanes& end, Elements integrals,
                          Elements at_ends) {
  const int terms = kTerms > 0 ? kTerms : paths.terms;
  const Vector opening = splat(-0.5F);
  const Vector close = splat(0.5F);
  for (size_t p = 0; p < paths.delays.size(); ++p) {
    const ComplexLanes* moments = paths.moments + p;
    const Vector delay = splat(paths.delays[p] - 0.5F);
    for (int i = 0; i < kLanes; i += kWidth) {
      const Vector from = hn::Min(hn::Max(hn::Load(kTag, &start[i]) + delay, opening), close);
      const Vector to = hn::Min(hn::Max(hn::Load(kTag, &end[i]) + delay, opening), close);
      const Pair lower = gain_at<1>(moments, paths.stride, terms, 0, i, from);
      const Pair upper = gain_at<1>(moments, paths.stride, terms, 0, i, to);
      store({hn::NegMulAdd(from, lower.re, to * upper.re), hn::NegMulAdd(from, lower.im, to * upper.im)}, integrals[p],
            i);
      const auto opens = hn::And(from == opening, to > opening);
      const auto closes = hn::And(from < close, to == close);
      for (int m = 0; m < terms; ++m) {
        const Pair first = gain_at(moments, paths.stride, terms, m, i, opening);
        const Pair last = gain_at(moments, paths.stride, terms, m, i, close);
        store({hn::IfThenElseZero(closes, last.im) - hn::IfThenElseZero(opens, first.im),
               hn::IfThenElseZero(opens, first.re) - hn::IfThenElseZero(closes, last.re)},
              at_ends[m * paths.stride + p], i);
      }
    }
  }
}

void gate_gains(const WindowPaths& paths, const RealLanes& start, const RealLanes& end, Elements integrals,
                Elements at_ends) {
  if (paths.terms == 1) return gate_rows<1>(paths, start, end, integrals, at_ends);
  gate_rows<0>(paths, start, end, integrals, at_ends);
}

void edge_gains(const WindowPaths& paths, const RealLanes& time, Elements out) {
  for (int m = 0; m < paths.terms; ++m) {
    for (size_t p = 0; p < paths.delays.size(); ++p) {
      for (int i = 0; i < kLanes; i += kWidth) {
        const Vector x = hn::Load(kTag, &time[i]) + splat(paths.delays[p] - 0.5F);
        const auto within = hn::Abs(x) < splat(0.5F);
        const Pair gain = gain_at(paths.moments + p, paths.stride, paths.terms, m, i, x);
        store({hn::IfThenElseZero(within, gain.im), hn::IfThenElseZero(within, hn::Neg(gain.re))},
              out[m * paths.stride + p], i);
      }
    }
  }
}

constexpr int kRowsAtOnce = 6;

void add_paths(ConstElements in, const std::complex<float>* steering, size_t stride, ConstElements gains,
               Elements out) {
  for (size_t first = 0; first < in.size(); first += kRowsAtOnce) {
    const auto* weights = reinterpret_cast<const float*>(steering + first * stride);
    for (int i = 0; i < kLanes; i += kWidth) {
      Pair sums[kRowsAtOnce];
      for (size_t p = 0; p < gains.size(); ++p) {
        const Pair gain = load(gains[p], i);
        HWY_UNROLL(6) for (int k = 0; k < kRowsAtOnce; ++k) {
          const Vector re = splat(weights[2 * (k * stride + p)]);
          sums[k] = {hn::MulAdd(re, gain.re, sums[k].re), hn::MulAdd(re, gain.im, sums[k].im)};
          const Vector im = splat(weights[2 * (k * stride + p) + 1]);
          sums[k] = {hn::NegMulAdd(im, gain.im, sums[k].re), hn::MulAdd(im, gain.re, sums[k].im)};
        }
      }
      HWY_UNROLL(6) for (int k = 0; k < kRowsAtOnce; ++k) {
        store(times_plus(load(in[first + k], i), sums[k], load(out[first + k], i)), out[first + k], i);
      }
    }
  }
}

void add_convolved(ConstElements in, std::span<const float> diagonals, Elements out) {
  for (size_t first = 0; first < out.size(); first += kRowsAtOnce) {
    for (int i = 0; i < kLanes; i += kWidth) {
      Pair sums[kRowsAtOnce];
      HWY_UNROLL(6) for (int q = 0; q < kRowsAtOnce; ++q) sums[q] = load(out[first + q], i);
      // Through a volatile pointer, or the compiler passes the weights from row to row in registers that it lacks.
      const volatile float* weights = &diagonals[out.size() - 1 - first];
      for (const ComplexLanes& row : in) {
        const Pair x = load(row, i);
        HWY_UNROLL(6) for (int q = 0; q < kRowsAtOnce; ++q) {
          const Vector weight = splat(weights[-q]);
          sums[q] = {hn::MulAdd(weight, x.re, sums[q].re), hn::MulAdd(weight, x.im, sums[q].im)};
        }
        ++weights;
      }
      HWY_UNROLL(6) for (int q = 0; q < kRowsAtOnce; ++q) store(sums[q], out[first + q], i);
    }
  }
}

HWY_INLINE void run_some_poles(const Pole* poles, ComplexLanes* states, int lane, int count, const ComplexLanes* in,
                               int in_step, ComplexLanes* out, int out_step) {
  Pair state[Pole::kSideBySide];
  HWY_UNROLL(6) for (size_t r = 0; r < Pole::kSideBySide; ++r) state[r] = load(states[r], lane);
  for (ptrdiff_t n = 0; n < count; ++n) {
    Pair sum = load(out[n * out_step], lane);
    HWY_UNROLL(6) for (size_t r = 0; r < Pole::kSideBySide; ++r) {
      const Vector weight = splat(poles[r].weight);
      sum = {hn::MulAdd(weight, state[r].re, sum.re), hn::MulAdd(weight, state[r].im, sum.im)};
    }
    store(sum, out[n * out_step], lane);
    const Pair x = load(in[n * in_step], lane);
    HWY_UNROLL(6) for (size_t r = 0; r < Pole::kSideBySide; ++r) {
      const Vector decay = splat(poles[r].decay);
      state[r] = {hn::MulAdd(decay, state[r].re, x.re), hn::MulAdd(decay, state[r].im, x.im)};
    }
  }
  HWY_UNROLL(6) for (size_t r = 0; r < Pole::kSideBySide; ++r) store(state[r], states[r], lane);
}

void run_poles(std::span<const Pole> poles, Elements states, int count, const ComplexLanes* in, int in_step,
               ComplexLanes* out, int out_step) {
  constexpr int kStretch = 72;  // rows that stay in the first cache while all poles pass over them
  for (int done = 0; done < count; done += kStretch) {
    for (size_t first = 0; first < poles.size(); first += Pole::kSideBySide) {
      for (int i = 0; i < kLanes; i += kWidth) {
        run_some_poles(&poles[first], &states[first], i, std::min(kStretch, count - done),
                       in + ptrdiff_t{done} * in_step, in_step, out + ptrdiff_t{done} * out_step, out_step);
      }
    }
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

namespace {

bool holds_terms(const WindowPaths& paths, ConstElements out) {
  return paths.terms > 0 && paths.terms <= WindowPaths::kMostTerms &&
         out.size() >= (paths.terms - 1) * paths.stride + paths.delays.size();
}

}  // namespace

PUCCHSIM_DISPATCH(void, gate_gains,
                  (const WindowPaths& paths, const RealLanes& start, const RealLanes& end, Elements integrals,
                   Elements at_ends),
                  (paths, start, end, integrals, at_ends),
                  integrals.size() >= paths.delays.size() && holds_terms(paths, at_ends))
PUCCHSIM_DISPATCH(void, edge_gains, (const WindowPaths& paths, const RealLanes& time, Elements out), (paths, time, out),
                  holds_terms(paths, out))
PUCCHSIM_DISPATCH(void, add_paths,
                  (ConstElements in, const std::complex<float>* steering, size_t stride, ConstElements gains,
                   Elements out),
                  (in, steering, stride, gains, out),
                  in.size() % 6 == 0 && out.size() >= in.size() && gains.size() <= stride)
PUCCHSIM_DISPATCH(void, add_convolved, (ConstElements in, std::span<const float> diagonals, Elements out),
                  (in, diagonals, out), out.size() % 6 == 0 && diagonals.size() + 1 >= in.size() + out.size())
PUCCHSIM_DISPATCH(void, run_poles,
                  (std::span<const Pole> poles, Elements states, int count, const ComplexLanes* in, int in_step,
                   ComplexLanes* out, int out_step),
                  (poles, states, count, in, in_step, out, out_step),
                  poles.size() % Pole::kSideBySide == 0 && states.size() == poles.size())

}  // namespace pucchsim::simd
#endif
