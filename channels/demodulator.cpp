#include "channels/demodulator.h"

#include "dsp/fft.h"
#include "dsp/kernels.h"

namespace pucchsim {
namespace {

/// The leakage matrix is faster than two FFTs up to about this width.
constexpr int kWidestMatrix = 96;

}  // namespace

Demodulator::Demodulator(int sent_subcarriers, int received_subcarriers)
    : sampled_(std::min(sent_subcarriers, received_subcarriers) > kWidestMatrix),
      sum_(sampled_ ? fast_fft_size(sent_subcarriers + received_subcarriers - 1) : received_subcarriers),
      signal_(sampled_ ? sum_.size() : 0),
      gain_(signal_.size()) {}

void Demodulator::add(ConstRows spectrum, ConstRows harmonics) {
  if (!sampled_) return simd::toeplitz_add(spectrum, harmonics, sum_);
  fft(spectrum, signal_, FftDirection::inverse);
  fft(harmonics, gain_, FftDirection::forward);
  simd::multiply_add(signal_, gain_, sum_);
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
