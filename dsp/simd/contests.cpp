#include "dsp/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/contests.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

// With the powers a and b and the covariance c, one branch loses with p = (1 - (a - b) / s) / 2, for
// s^2 = (a - b)^2 + 4 (a b - |c|^2). L branches lose with p^L sum over k < L of C(L - 1 + k, k) (1 - p)^k
// (Proakis and Salehi, Digital Communications, 5th edition, appendix B).
void rival_wins(std::span<const Contest> contests, ConstElements responses, int modes, ConstElements base, int branches,
                std::span<RealLanes> chances) {
  for (size_t n = 0; n < contests.size(); ++n) {
    const ComplexLanes* own = &responses[contests[n].own * modes];
    const ComplexLanes* rival = &responses[contests[n].rival * modes];
    const ComplexLanes* matrix = &base[4 * contests[n].base];
    for (int i = 0; i < kLanes; i += kWidth) {
      Vector a = load(matrix[0], i).re;
      Vector b = load(matrix[3], i).re;
      Pair c = load(matrix[1], i);
      for (int mode = 0; mode < modes; ++mode) {
        const Pair x = load(own[mode], i);
        const Pair y = load(rival[mode], i);
        a = hn::MulAdd(x.re, x.re, hn::MulAdd(x.im, x.im, a));
        b = hn::MulAdd(y.re, y.re, hn::MulAdd(y.im, y.im, b));
        c = conj_times_plus(y, x, c);
      }
      const Vector lead = a - b;
      const Vector determinant = hn::Max(a * b - c.re * c.re - c.im * c.im, a * b * splat(1e-7F));  // a tie is even
      const Vector s = hn::Sqrt(hn::MulAdd(lead, lead, determinant * splat(4)));
      const Vector weaker = (determinant + determinant) / (s * (s + hn::Abs(lead)));  // free of cancellation
      const Vector p = hn::IfThenElse(lead > splat(0), weaker, splat(1) - weaker);
      Vector term = splat(1);
      Vector sum = term;
      Vector power = p;
      for (int k = 1; k < branches; ++k) {
        term = term * (splat(1) - p) * splat((branches - 1.F + k) / k);
        sum += term;
        power *= p;
      }
      hn::Store(power * sum, kTag, &chances[n][i]);
    }
  }
}

void add_lost_contests(std::span<const std::pair<int, float>> rivals, std::span<const RealLanes> chances,
                       float union_weight, float weight, RealLanes& errors) {
  for (int i = 0; i < kLanes; i += kWidth) {
    Vector sum = splat(1e-30F);
    Vector squares = splat(0);
    Vector counted = squares;
    for (const auto& [contest, cost] : rivals) {
      const Vector p = hn::Load(kTag, &chances[contest][i]);
      sum += p;
      squares = hn::MulAdd(p, p, squares);
      counted = hn::MulAdd(p, splat(cost), counted);
    }
    const Vector any = hn::Min(sum * splat(union_weight) + hn::Sqrt(squares) * splat(1 - union_weight), splat(1));
    hn::Store(hn::MulAdd(any * (counted / sum), splat(weight), hn::Load(kTag, &errors[i])), kTag, &errors[i]);
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

PUCCHSIM_DISPATCH(void, rival_wins,
                  (std::span<const Contest> contests, ConstElements responses, int modes, ConstElements base,
                   int branches, std::span<RealLanes> chances),
                  (contests, responses, modes, base, branches, chances), chances.size() >= contests.size())
PUCCHSIM_DISPATCH(void, add_lost_contests,
                  (std::span<const std::pair<int, float>> rivals, std::span<const RealLanes> chances,
                   float union_weight, float weight, RealLanes& errors),
                  (rivals, chances, union_weight, weight, errors), rivals.back().first < chances.size())

}  // namespace pucchsim::simd
#endif
