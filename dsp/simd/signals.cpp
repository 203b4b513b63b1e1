#include <hwy/cache_control.h>

#include "dsp/numerology.h"
#include "dsp/signal_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/signals.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

constexpr hn::RebindToSigned<Tag> kIntTag;
using Integers = hn::Vec<decltype(kIntTag)>;

/// values[row] for rows below kRows. Wide registers hold those in a few pieces, and pick faster than memory does.
template <int kRows>
HWY_INLINE Vector pick(const std::array<float, ShortColumn::kRows>& values, Integers row) {
  if constexpr (kWidth < 8) return hn::GatherIndex(kTag, values.data(), row);
  const auto place = hn::IndicesFromVec(kTag, hn::And(row, hn::Set(kIntTag, kWidth - 1)));
  Vector picked = hn::TableLookupLanes(hn::Load(kTag, values.data()), place);
  for (int first = kWidth; first < kRows; first += kWidth) {
    picked = hn::IfThenElse(hn::RebindMask(kTag, row < hn::Set(kIntTag, first)), picked,
                            hn::TableLookupLanes(hn::Load(kTag, &values[first]), place));
  }
  return picked;
}

template <int kRows>
HWY_INLINE Pair pick(const ShortColumn& column, Integers row) {
  return {pick<kRows>(column.re, row), pick<kRows>(column.im, row)};
}

void look_up(std::span<const ShortColumn> columns, const IntLanes& rows, Elements out) {
  for (int i = 0; i < kLanes; i += kWidth) {
    const Integers row = hn::Load(kIntTag, &rows[i]);
    for (size_t k = 0; k < columns.size(); ++k) store(pick<ShortColumn::kRows>(columns[k], row), out[k], i);
  }
}

void shift_cyclically(ConstElements base, ConstElements factors, const IntLanes& shifts,
                      std::span<const WordLanes> hops, Elements out) {
  constexpr float kRoot = 0.8660254F;
  static constexpr ShortColumn kTwelfths = {{1, kRoot, 0.5, 0, -0.5, -kRoot, -1, -kRoot, -0.5, 0, 0.5, kRoot},
                                            {0, 0.5, kRoot, 1, kRoot, 0.5, 0, -0.5, -kRoot, -1, -kRoot, -0.5}};
  const hn::RebindToUnsigned<Tag> words;
  const auto modulo_12 = [&](auto value) HWY_ATTR { return hn::Min(value, value - hn::Set(words, 12)); };
  for (size_t l = 0; l < factors.size(); ++l) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const auto hop = hn::And(hn::ShiftRightSame(hn::Load(words, &hops[l / 4][i]), 8 * (l % 4)), hn::Set(words, 0xFF));
      const auto shift = modulo_12(hop + hn::BitCast(words, hn::Load(kIntTag, &shifts[i])));
      const auto half_turn =
          hn::BitCast(kTag, hn::ShiftLeft<31>(shift));  // 6 subcarriers on, an odd shift flips the sign
      const Pair factor = load(factors[l], i);
      auto angle = hn::Zero(words);
      for (int k = 0; k < 6; ++k, angle = modulo_12(angle + shift)) {
        const Pair turn = times(factor, pick<12>(kTwelfths, hn::BitCast(kIntTag, angle)));
        const Pair later = {hn::Xor(turn.re, half_turn), hn::Xor(turn.im, half_turn)};
        for (size_t n = k; n < base.size(); n += kSubcarriersPerPrb) {
          store(times(load(base[n], i), turn), out[l * base.size() + n], i);
          store(times(load(base[n + 6], i), later), out[l * base.size() + n + 6], i);
        }
      }
    }
  }
}

/// With kModes > 0, the loop over the modes has that length, and is unrolled.
template <size_t kModes>
void faded_rows(const ChannelRows& h, size_t width, size_t begin, size_t end, const ComplexLanes* sent,
                const ComplexLanes* before, ComplexLanes* out, ComplexLanes* gains) {
  constexpr int kSideBySide = 4;
  const size_t modes = kModes > 0 ? kModes : h.modes;
  const ComplexLanes* spectra = h.spectra;
  const size_t stride = h.stride;
  const float* weights = h.weights;
  for (size_t l = 0, symbols = h.symbols; l < symbols; ++l, weights += modes) {
    for (size_t first = begin, n = l * width + begin; first < end; first += kSideBySide, n += kSideBySide) {
      for (int i = 0; i < kLanes; i += kWidth) {
        Pair gain[kSideBySide];
        for (size_t t = 0; t < modes; ++t) {
          const Vector weight = splat(weights[t]);
          HWY_UNROLL(4) for (int k = 0; k < kSideBySide; ++k) {
            const Pair value = load(spectra[t * stride + first + k], i);
            gain[k] = {hn::MulAdd(weight, value.re, gain[k].re), hn::MulAdd(weight, value.im, gain[k].im)};
          }
        }
        HWY_UNROLL(4) for (int k = 0; k < kSideBySide; ++k) {
          if (gains != nullptr) store(gain[k], gains[n + k], i);
          store(times_plus(load(sent[n + k], i), gain[k], before == nullptr ? Pair() : load(before[n + k], i)),
                out[n + k], i);
        }
      }
    }
  }
}

void add_faded(const ChannelRows& h, size_t width, const ComplexLanes* sent, const ComplexLanes* before,
               ComplexLanes* out, ComplexLanes* gains) {
  static constexpr std::array kByModes = {faded_rows<0>, faded_rows<1>, faded_rows<2>, faded_rows<3>, faded_rows<4>};
  for (size_t begin = 0; begin < width; begin += kCachedElements) {
    const size_t end = std::min(begin + kCachedElements, width);
    const auto rows = h.modes <= 4 ? kByModes[h.modes] : kByModes[0];
    rows(h, width, begin, end, sent, before, out, gains);
  }
}

constexpr auto kInverseRoots = [] {
  std::array<float, kMostSlots * kSymbolsPerSlot + 1> values{};
  for (int n = 1; n < values.size(); ++n) {
    double x = 1.0 / n;
    for (int step = 0; step < 16; ++step) x *= 1.5 - 0.5 * n * x * x;  // Newton's method
    values[n] = static_cast<float>(x);
  }
  return values;
}();

// The contrasts are Helmert's: each symbol against the sum of those before it.
template <int kPeriod, bool kDespreads, bool kContrasts>
HWY_INLINE void despread_plane(std::span<const int> symbols, const ComplexLanes* reference, const ComplexLanes* plane,
                               Strided sums, Strided contrasts, int i, Vector& energy) {
  constexpr int kSideBySide = 4;
  const Vector weight = splat(kInverseRoots[symbols.size()]);
  Pair energies[kSideBySide];
  for (int first = 0; first < kPeriod; first += kSideBySide) {
    Pair sum[kSideBySide];
    for (int l = 0; l < symbols.size(); ++l) {
      const Vector scale = splat(kInverseRoots[l] * kInverseRoots[l + 1]);
      for (int start = first; start < kSubcarriersPerPrb; start += kPeriod) {
        const size_t n = symbols[l] * kSubcarriersPerPrb + start;
        HWY_UNROLL(4) for (int k = 0; k < kSideBySide; ++k) {
          Pair z = load(plane[n + k], i);
          energies[k] = plus_squares(z, energies[k]);
          if (kDespreads) z = conj_times(load(reference[n + k], i), z);
          if (kContrasts && l > 0) {
            store({hn::NegMulAdd(z.re, splat(l), sum[k].re) * scale, hn::NegMulAdd(z.im, splat(l), sum[k].im) * scale},
                  contrasts.rows[contrasts.stride * (first + k) + l - 1], i);
          }
          sum[k] = {sum[k].re + z.re, sum[k].im + z.im};
        }
      }
    }
    HWY_UNROLL(4)
    for (int k = 0; k < kSideBySide; ++k)
      store({sum[k].re * weight, sum[k].im * weight}, sums.rows[sums.stride * (first + k)], i);
  }
  HWY_UNROLL(4) for (const Pair& part : energies) energy += part.re + part.im;
}

void add_despread(std::span<const int> symbols, const ComplexLanes* reference, const Grid& received,
                  const Despread& out, RealLanes& energy) {
  for (int i = 0; i < kLanes; i += kWidth) {
    Vector total = hn::Load(kTag, &energy[i]);
    for (int a = 0; a < received.planes(); ++a) {
      const ComplexLanes* plane = received.plane(a).data();
      const Strided sums = {out.sums.rows + a, out.sums.stride};
      if (reference == nullptr) {
        despread_plane<12, false, false>(symbols, reference, plane, sums, {}, i, total);
      } else if (out.period == 4) {
        despread_plane<4, true, false>(symbols, reference, plane, sums, {}, i, total);
      } else if (out.contrasts.rows == nullptr) {
        despread_plane<12, true, false>(symbols, reference, plane, sums, {}, i, total);
      } else {
        despread_plane<12, true, true>(symbols, reference, plane, sums,
                                       {out.contrasts.rows + a * (symbols.size() - 1), out.contrasts.stride}, i, total);
      }
    }
    hn::Store(total, kTag, &energy[i]);
  }
}

void sum_despread(std::span<const int> symbols, ConstElements reference, ConstElements received, Elements out) {
  constexpr int kSideBySide = 6;
  for (size_t first = 0; first < out.size(); first += kSideBySide) {
    for (int i = 0; i < kLanes; i += kWidth) {
      Pair sums[kSideBySide];
      for (const int l : symbols) {
        const size_t n = l * out.size() + first;
        HWY_UNROLL(6)
        for (int k = 0; k < kSideBySide; ++k)
          sums[k] = conj_times_plus(load(reference[n + k], i), load(received[n + k], i), sums[k]);
      }
      HWY_UNROLL(6) for (int k = 0; k < kSideBySide; ++k) store(sums[k], out[first + k], i);
    }
  }
}

RealLanes combine_planes(ConstElements weights, size_t planes, const RealLanes& gain, ConstElements in, size_t stride,
                         size_t count, Elements out) {
  constexpr int kSideBySide = 4;
  RealLanes energy{};
  for (size_t first = 0; first < count; first += kSideBySide) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const Vector factor = hn::Load(kTag, &gain[i]);
      Pair squares;
      for (size_t row = 0, place = first; row < weights.size(); row += planes, place += stride) {
        Pair sums[kSideBySide];
        for (size_t b = 0; b < planes; ++b) {
          const Pair plain = load(weights[row + b], i);
          const Pair weight = {plain.re * factor, plain.im * factor};
          HWY_UNROLL(4)
          for (int k = 0; k < kSideBySide; ++k)
            sums[k] = times_plus(weight, load(in[b * stride + first + k], i), sums[k]);
        }
        HWY_UNROLL(4) for (int k = 0; k < kSideBySide; ++k) {
          store(sums[k], out[place + k], i);
          squares = plus_squares(sums[k], squares);
        }
      }
      hn::Store(hn::Load(kTag, &energy[i]) + (squares.re + squares.im), kTag, &energy[i]);
    }
  }
  return energy;
}

void add_errors(std::span<const int> places, ConstElements truth, ConstElements estimate, RealLanes& error,
                RealLanes& energy) {
  Pair errors[kParts];
  Pair energies[kParts];
  for (const int k : places) {
    HWY_UNROLL(4) for (int n = 0; n < kParts; ++n) {
      const Pair h = load(truth[k], n * kWidth);
      const Pair found = load(estimate[k], n * kWidth);
      errors[n] = plus_squares({h.re - found.re, h.im - found.im}, errors[n]);
      energies[n] = plus_squares(h, energies[n]);
    }
  }
  for (int n = 0, i = 0; n < kParts; ++n, i += kWidth) {
    hn::Store(hn::Load(kTag, &error[i]) + (errors[n].re + errors[n].im), kTag, &error[i]);
    hn::Store(hn::Load(kTag, &energy[i]) + (energies[n].re + energies[n].im), kTag, &energy[i]);
  }
}

void wiener_filter(ConstElements in, std::span<const float> factors, std::span<const float> powers,
                   const RealLanes& noise, Elements out) {
  for (size_t k = 0; k < in.size(); ++k) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const Vector gain = splat(factors[k]) / (splat(powers[k]) + hn::Load(kTag, &noise[i]));
      const Pair x = load(in[k], i);
      store({x.re * gain, x.im * gain}, out[k], i);
    }
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

namespace {

bool are_short(const IntLanes& rows) {
  uint32_t bits = 0;
  for (const int32_t row : rows) bits |= row;
  return bits < ShortColumn::kRows;
}

}  // namespace

PUCCHSIM_DISPATCH(void, look_up, (std::span<const ShortColumn> columns, const IntLanes& rows, Elements out),
                  (columns, rows, out), out.size() >= columns.size() && are_short(rows))
PUCCHSIM_DISPATCH(void, shift_cyclically,
                  (ConstElements base, ConstElements factors, const IntLanes& shifts, std::span<const WordLanes> hops,
                   Elements out),
                  (base, factors, shifts, hops, out),
                  base.size() % kSubcarriersPerPrb == 0 && 4 * hops.size() >= factors.size() &&
                      out.size() >= factors.size() * base.size())
PUCCHSIM_DISPATCH(void, add_faded,
                  (const ChannelRows& h, size_t width, const ComplexLanes* sent, const ComplexLanes* before,
                   ComplexLanes* out, ComplexLanes* gains),
                  (h, width, sent, before, out, gains), width % 4 == 0 && width <= h.stride)
PUCCHSIM_DISPATCH(void, add_despread,
                  (std::span<const int> symbols, const ComplexLanes* reference, const Grid& received,
                   const Despread& out, RealLanes& energy),
                  (symbols, reference, received, out, energy),
                  received.subcarriers() == kSubcarriersPerPrb && symbols.size() <= kMostSlots * kSymbolsPerSlot &&
                      std::ranges::max(symbols) < received.symbols() &&
                      (out.period == 12 || (reference != nullptr && out.contrasts.rows == nullptr)))
PUCCHSIM_DISPATCH(void, sum_despread,
                  (std::span<const int> symbols, ConstElements reference, ConstElements received, Elements out),
                  (symbols, reference, received, out),
                  out.size() % 6 == 0 &&
                      (std::ranges::max(symbols) + 1) * out.size() <= std::min(reference.size(), received.size()))
PUCCHSIM_DISPATCH(void, add_errors,
                  (std::span<const int> places, ConstElements truth, ConstElements estimate, RealLanes& error,
                   RealLanes& energy),
                  (places, truth, estimate, error, energy),
                  places.empty() || places.back() < std::min(truth.size(), estimate.size()))
PUCCHSIM_DISPATCH(RealLanes, combine_planes,
                  (ConstElements weights, size_t planes, const RealLanes& gain, ConstElements in, size_t stride,
                   size_t count, Elements out),
                  (weights, planes, gain, in, stride, count, out),
                  count % 4 == 0 && weights.size() % planes == 0 && in.size() >= (planes - 1) * stride + count &&
                      out.size() >= (weights.size() / planes - 1) * stride + count && in.data() != out.data())
PUCCHSIM_DISPATCH(void, wiener_filter,
                  (ConstElements in, std::span<const float> factors, std::span<const float> powers,
                   const RealLanes& noise, Elements out),
                  (in, factors, powers, noise, out), std::min({factors.size(), powers.size(), out.size()}) >= in.size())

}  // namespace pucchsim::simd
#endif
