#include "dsp/kernels.h"
#include "dsp/modulation.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/decisions.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

constexpr hn::RebindToUnsigned<Tag> kWordTag;

Best best_of(const std::vector<Candidate>& candidates, ConstElements power, ConstElements cross) {
  Best best;
  for (int i = 0; i < kLanes; i += kWidth) {
    Vector highest = splat(-1e38F);
    auto label = hn::Zero(kWordTag);
    for (const auto& [row, symbol, own_label] : candidates) {
      const Pair c = load(cross[row], i);
      const Vector score = load(power[row], i).re + c.re * splat(2 * symbol.real()) + c.im * splat(2 * symbol.imag());
      const auto wins = score > highest;
      highest = hn::IfThenElse(wins, score, highest);
      label = hn::IfThenElse(hn::RebindMask(kWordTag, wins), hn::Set(kWordTag, own_label), label);
    }
    hn::Store(highest, kTag, &best.score[i]);
    hn::Store(label, kWordTag, &best.label[i]);
  }
  return best;
}

void expected_symbols(std::span<const RealLanes> values, float factor, Elements out) {
  const auto level = [&](size_t bit, int i) HWY_ATTR {
    const Vector x = hn::Clamp(hn::Load(kTag, &values[bit][i]) * splat(factor), splat(-3), splat(3));
    return x * hn::MulAdd(x, x, splat(27)) / hn::MulAdd(x * splat(9), x, splat(27)) * splat(0.70710678F);
  };
  for (size_t n = 0; n < out.size(); ++n) {
    for (int i = 0; i < kLanes; i += kWidth) {
      if (values.size() > out.size()) {
        store({level(2 * n, i), level(2 * n + 1, i)}, out[n], i);
      } else {
        const Vector x = level(n, i);
        store({n % 2 == 0 ? x : hn::Neg(x), x}, out[n], i);
      }
    }
  }
}

/// ln(exp a + exp b), to 0.02.
HWY_INLINE Vector log_sum(Vector a, Vector b) {
  const Vector near = hn::Max(hn::NegMulAdd(hn::Abs(a - b), splat(1 / 5.55F), splat(1)), splat(0));
  return hn::MulAdd(near * near * splat(0.6931F), near * near, hn::Max(a, b));
}

/// The levels of one axis by their bits, the first highest, in level_unit().
constexpr int level_of(int label, int bits) {
  const int sign = 1 - 2 * (label >> (bits - 1) & 1);
  return sign * (bits == 1 ? 1 : (1 << (bits - 1)) - level_of(label, bits - 1));
}

// A level x has the log-likelihood 2 x z - g x^2. Each bit, from the last on, is read off and then summed out.
template <int kBits>
HWY_INLINE void demap_axes(ConstElements z, ConstElements gains, std::span<RealLanes> llrs) {
  const float unit = level_unit(2 * kBits);
  float levels[1 << kBits];
  for (int label = 0; label < 1 << kBits; ++label) levels[label] = unit * level_of(label, kBits);
  for (size_t n = 0; n < 2 * z.size(); ++n) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const Vector twice = hn::Load(kTag, &(n % 2 == 0 ? z[n / 2].re : z[n / 2].im)[i]) * splat(2);
      const Vector gain = hn::Load(kTag, &gains[n / 2].re[i]);
      Vector sums[1 << kBits];
      for (int label = 0; label < 1 << kBits; ++label)
        sums[label] = splat(levels[label]) * hn::NegMulAdd(gain, splat(levels[label]), twice);
      for (int bit = kBits - 1; bit >= 0; --bit) {
        Vector zeros = sums[0];
        Vector ones = sums[1];
        if (bit > 0) sums[0] = log_sum(zeros, ones);
        for (int label = 1; label < 1 << bit; ++label) {
          zeros = log_sum(zeros, sums[2 * label]);
          ones = log_sum(ones, sums[2 * label + 1]);
          sums[label] = log_sum(sums[2 * label], sums[2 * label + 1]);
        }
        hn::Store(zeros - ones, kTag, &llrs[n / 2 * 2 * kBits + 2 * bit + n % 2][i]);
      }
    }
  }
}

void demap(ConstElements z, ConstElements gains, int bits_per_symbol, std::span<RealLanes> llrs) {
  if (bits_per_symbol == 4) demap_axes<2>(z, gains, llrs);
  if (bits_per_symbol == 6) demap_axes<3>(z, gains, llrs);
  if (bits_per_symbol == 8) demap_axes<4>(z, gains, llrs);
}

void copy_where(ConstElements a, const IntLanes& mask, Elements out) {
  constexpr hn::RebindToSigned<Tag> kIntTag;
  for (size_t k = 0; k < a.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const auto stays = hn::RebindMask(kTag, hn::Load(kIntTag, &mask[i]) == hn::Zero(kIntTag));
      const Pair fresh = load(a[k], i);
      const Pair old = load(out[k], i);
      store({hn::IfThenElse(stays, old.re, fresh.re), hn::IfThenElse(stays, old.im, fresh.im)}, out[k], i);
    }
  }
}

void compare_bits(std::span<const WordLanes> sent, std::span<const WordLanes> read, int bits, const RealLanes& metric,
                  float threshold, BitCounts& counts) {
  const auto count = [](auto word) HWY_ATTR {
    return hn::ConvertTo(kTag, hn::BitCast(hn::RebindToSigned<Tag>(), hn::PopulationCount(word)));
  };
  for (int i = 0; i < kLanes; i += kWidth) {
    const auto heard = hn::Load(kTag, &metric[i]) > splat(threshold);
    Vector ones = splat(0);
    Vector lost = ones;
    Vector gained = ones;
    for (int word = 0; 32 * word < bits; ++word) {
      const auto used = hn::Set(kWordTag, ~0U >> std::max(32 * (word + 1) - bits, 0));
      const auto a = hn::And(hn::Load(kWordTag, &sent[word][i]), used);
      const auto b =
          hn::IfThenElseZero(hn::RebindMask(kWordTag, heard), hn::And(hn::Load(kWordTag, &read[word][i]), used));
      ones += count(a);
      lost += count(hn::AndNot(b, a));
      gained += count(hn::AndNot(a, b));
    }
    hn::Store(ones, kTag, &counts.ones[i]);
    hn::Store(splat(bits) - ones, kTag, &counts.zeros[i]);
    hn::Store(lost, kTag, &counts.lost[i]);
    hn::Store(gained, kTag, &counts.gained[i]);
    hn::Store(lost + gained, kTag, &counts.wrong[i]);
    hn::Store(hn::IfThenElse(heard, hn::Min(lost + gained, splat(1)), splat(1)), kTag, &counts.failed[i]);
  }
}

void add_by_threshold(std::span<const float> thresholds, const RealLanes& metric, const RealLanes& above,
                      const RealLanes& below, std::span<RealLanes> sums) {
  for (int i = 0; i < kLanes; i += kWidth) {
    const Vector value = hn::Load(kTag, &metric[i]);
    const Vector high = hn::Load(kTag, &above[i]);
    const Vector low = hn::Load(kTag, &below[i]);
    for (size_t r = 0; r < thresholds.size(); ++r) {
      hn::Store(hn::Load(kTag, &sums[r][i]) + hn::IfThenElse(value > splat(thresholds[r]), high, low), kTag,
                &sums[r][i]);
    }
  }
}

void add_moments(const RealLanes& x, const RealLanes& n, MomentLanes& sums) {
  constexpr hn::CappedTag<double, kLanes> kWide;
  constexpr hn::Rebind<float, std::remove_const_t<decltype(kWide)>> kNarrow;
  for (size_t i = 0; i < kLanes; i += hn::Lanes(kWide)) {
    const auto add = [&](int sum, auto value)
                         HWY_ATTR { hn::Store(hn::Load(kWide, &sums[sum][i]) + value, kWide, &sums[sum][i]); };
    const auto events = hn::PromoteTo(kWide, hn::Load(kNarrow, &x[i]));
    const auto total = hn::PromoteTo(kWide, hn::Load(kNarrow, &n[i]));
    add(0, events);
    add(1, total);
    add(2, events * events);
    add(3, events * total);
    add(4, total * total);
    add(5, hn::IfThenElseZero(events > hn::Zero(kWide), hn::Set(kWide, 1)));
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

PUCCHSIM_DISPATCH(Best, best_of, (const std::vector<Candidate>& candidates, ConstElements power, ConstElements cross),
                  (candidates, power, cross), candidates.back().row < std::min(power.size(), cross.size()))
PUCCHSIM_DISPATCH(void, expected_symbols, (std::span<const RealLanes> values, float factor, Elements out),
                  (values, factor, out), values.size() == out.size() || values.size() == 2 * out.size())
PUCCHSIM_DISPATCH(void, demap, (ConstElements z, ConstElements gains, int bits_per_symbol, std::span<RealLanes> llrs),
                  (z, gains, bits_per_symbol, llrs),
                  gains.size() >= z.size() && llrs.size() >= z.size() * bits_per_symbol)
PUCCHSIM_DISPATCH(void, copy_where, (ConstElements a, const IntLanes& mask, Elements out), (a, mask, out),
                  out.size() >= a.size())
PUCCHSIM_DISPATCH(void, compare_bits,
                  (std::span<const WordLanes> sent, std::span<const WordLanes> read, int bits, const RealLanes& metric,
                   float threshold, BitCounts& counts),
                  (sent, read, bits, metric, threshold, counts), 32 * std::min(sent.size(), read.size()) >= bits)
PUCCHSIM_DISPATCH(void, add_by_threshold,
                  (std::span<const float> thresholds, const RealLanes& metric, const RealLanes& above,
                   const RealLanes& below, std::span<RealLanes> sums),
                  (thresholds, metric, above, below, sums), sums.size() >= thresholds.size())
PUCCHSIM_DISPATCH(void, add_moments, (const RealLanes& x, const RealLanes& n, MomentLanes& sums), (x, n, sums), true)

}  // namespace pucchsim::simd
#endif
