#include "sequences/search/bank.h"

#include "sequences/search/goal.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sequences/search/bank.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h compiles this file once for each instruction set, and must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pucchsim::search::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kBlock = SequenceBank::kBlock;
using Lanes = hn::CappedTag<float, kBlock>;

/// r(d) = sum_k p(k + d) conj p(k) of the products p(k) = probe(k) conj element(k), for d = 0 .. length.
HWY_INLINE void autocorrelate(const float* elements, const float* probe, int length, float (*r)[2][kBlock]) {
  const Lanes d;
  HWY_ALIGN float p[kMaxSearchLength][2][kBlock];
  for (int k = 0; k < length; ++k) {
    const auto x_re = hn::Set(d, probe[2 * k]);
    const auto x_im = hn::Set(d, probe[2 * k + 1]);
    const auto y_re = hn::LoadU(d, elements + 2 * k * kBlock);
    const auto y_im = hn::LoadU(d, elements + (2 * k + 1) * kBlock);
    hn::Store(hn::Add(hn::Mul(x_re, y_re), hn::Mul(x_im, y_im)), d, p[k][0]);
    hn::Store(hn::Sub(hn::Mul(x_im, y_re), hn::Mul(x_re, y_im)), d, p[k][1]);
  }
  for (int lag = 0; lag <= length; ++lag) {
    auto re = hn::Zero(d);
    auto im = hn::Zero(d);
    for (int k = 0; k + lag < length; ++k) {
      const auto x_re = hn::Load(d, p[k + lag][0]);
      const auto x_im = hn::Load(d, p[k + lag][1]);
      const auto y_re = hn::Load(d, p[k][0]);
      const auto y_im = hn::Load(d, p[k][1]);
      re = hn::Add(re, hn::Add(hn::Mul(x_re, y_re), hn::Mul(x_im, y_im)));
      im = hn::Add(im, hn::Sub(hn::Mul(x_im, y_re), hn::Mul(x_re, y_im)));
    }
    hn::Store(re, d, r[lag][0]);
    hn::Store(im, d, r[lag][1]);
  }
}

/// The squared correlation at delay t is r(0) + 2 sum_d (Re r(d) cos dt - Im r(d) sin dt). With the sums over odd and
/// even d kept apart, their signs give the four delays t, -t, pi + t and pi - t at once.
void block_peaks(const float* elements, const float* probe, int length, std::span<const float> twiddles, float* peaks) {
  const Lanes d;
  HWY_ALIGN float r[kMaxSearchLength + 1][2][kBlock];
  for (size_t lane = 0; lane < kBlock; lane += hn::Lanes(d)) {
    autocorrelate(elements + lane, probe, length, r);
    auto peak = hn::Zero(d);  // the sum has mean 0 over the delays, so its peak is not below that
    for (const float* w = twiddles.data(); w != twiddles.data() + twiddles.size();) {
      auto odd_cos = hn::Zero(d);
      auto odd_sin = hn::Zero(d);
      auto even_cos = hn::Zero(d);
      auto even_sin = hn::Zero(d);
      for (int lag = 1; lag < length; lag += 2, w += 4) {
        odd_cos = hn::Add(odd_cos, hn::Mul(hn::Load(d, r[lag][0]), hn::Set(d, w[0])));
        odd_sin = hn::Add(odd_sin, hn::Mul(hn::Load(d, r[lag][1]), hn::Set(d, w[1])));
        even_cos = hn::Add(even_cos, hn::Mul(hn::Load(d, r[lag + 1][0]), hn::Set(d, w[2])));
        even_sin = hn::Add(even_sin, hn::Mul(hn::Load(d, r[lag + 1][1]), hn::Set(d, w[3])));
      }
      const auto near = hn::Add(hn::Add(even_cos, odd_cos), hn::Abs(hn::Add(even_sin, odd_sin)));
      const auto far = hn::Add(hn::Sub(even_cos, odd_cos), hn::Abs(hn::Sub(even_sin, odd_sin)));
      peak = hn::Max(peak, hn::Max(near, far));
    }
    const auto power = hn::Add(hn::Load(d, r[0][0]), hn::Add(peak, peak));
    hn::StoreU(hn::Div(hn::Sqrt(power), hn::Set(d, static_cast<float>(length))), d, peaks + lane);
  }
}

}  // namespace pucchsim::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pucchsim::search {

HWY_EXPORT(block_peaks);

SequenceBank::SequenceBank(std::span<const ComplexVector> sequences, int oversampling)
    : length_(static_cast<int>(sequences.front().size())),
      elements_((sequences.size() + kBlock - 1) / kBlock * length_ * 2 * kBlock) {
  for (size_t i = 0; i < sequences.size(); ++i) {
    for (int k = 0; k < length_; ++k) {
      float* element = &elements_[(i / kBlock * length_ + k) * 2 * kBlock + i % kBlock];
      element[0] = static_cast<float>(sequences[i][k].real());
      element[kBlock] = static_cast<float>(sequences[i][k].imag());
    }
  }
  const int delays = oversampling * length_;
  for (int t = 0; t <= delays / 4; ++t) {
    for (int lag = 1; lag <= length_ / 2 * 2; ++lag) {
      const std::complex<float> twiddle(phasor(static_cast<double>(lag) * t / delays));
      twiddles_.insert(twiddles_.end(), {twiddle.real(), twiddle.imag()});
    }
  }
}

std::vector<float> SequenceBank::peaks(const ComplexVector& probe, int count) const {
  const std::vector<std::complex<float>> single(probe.begin(), probe.end());
  const auto kernel = HWY_DYNAMIC_DISPATCH(block_peaks);
  std::vector<float> values(count + kBlock);
  for (int first = 0; first < count; first += kBlock) {
    kernel(&elements_[first * length_ * 2], reinterpret_cast<const float*>(single.data()), length_, twiddles_,
           &values[first]);
  }
  values.resize(count);
  return values;
}

}  // namespace pucchsim::search
#endif
