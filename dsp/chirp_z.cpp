// With k r = (k^2 + r^2 - (r - k)^2) / 2, the sum over k is a convolution between two chirps.
#include "dsp/chirp_z.h"

#include "dsp/fft.h"
#include "dsp/kernels.h"

namespace pucchsim {

ChirpZ::ChirpZ(int inputs, int outputs, double first, double step, double gain) {
  const auto chirp = [step](double n) { return phasor(step * n * n / 2); };
  for (int k = 0; k < inputs; ++k) before_.push_back(broadcast(chirp(k) * phasor(k * first)));
  for (int r = 0; r < outputs; ++r) after_.push_back(broadcast(chirp(r)));
  const int size = fast_fft_size(inputs + outputs - 1);
  ComplexVector kernel(size);
  for (int n = 1 - inputs; n < outputs; ++n) kernel[(n + size) % size] = std::conj(chirp(n)) * (gain / size);
  fft(kernel, kernel, FftDirection::forward);
  for (const Complex value : kernel) response_.push_back(broadcast(value));
}

void ChirpZ::apply(ConstElements in, Elements out) const {
  thread_local ElementBuffer work;
  work.resize(response_.size());
  simd::multiply(before_, in, work);
  fft(ConstElements(work).first(before_.size()), work, FftDirection::forward);
  simd::multiply(response_, work, work);
  fft(work, work, FftDirection::inverse);
  simd::multiply(after_, work, out);
}

}  // namespace pucchsim
