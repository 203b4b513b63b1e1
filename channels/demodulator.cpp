#include "channels/demodulator.h"

#include "dsp/fft.h"
#include "dsp/kernels.h"

namespace pucchsim {
namespace {

/// The leakage matrix is faster than an FFT up to about this width.
constexpr int kWidestMatrix = 60;

}  // namespace

Demodulator::Demodulator(int sent_subcarriers, int received_subcarriers)
    : sampled_(std::min(sent_subcarriers, received_subcarriers) > kWidestMatrix),
      sum_(sampled_ ? fast_fft_size(sent_subcarriers + received_subcarriers - 1) : received_subcarriers),
      signal_(sampled_ ? sum_.size() : 0) {}

RowBuffer Demodulator::gain_of(RowBuffer harmonics) const {
  if (!sampled_) return harmonics;
  RowBuffer samples(sum_.size());
  fft(harmonics, samples, FftDirection::forward);
  return samples;
}

void Demodulator::add(ConstRows spectrum, ConstRows gain) {
  if (!sampled_) return simd::toeplitz_add(spectrum, gain, sum_);
  fft(spectrum, signal_, FftDirection::inverse);
  simd::multiply_add(signal_, gain, sum_);
}

void Demodulator::finish(Rows out) {
  if (sampled_) {
    fft(sum_, sum_, FftDirection::forward);
    std::rotate(sum_.begin(), sum_.end() - (out.size() - 1), sum_.end());  // harmonics[0] is harmonic 1 - out.size()
  }
  simd::add_weighted(out, sampled_ ? 1.F / sum_.size() : 1.F, sum_, out);
  clear(sum_);
}

}  // namespace pucchsim
