#pragma once

#include <span>

#include "dsp/lanes.h"

namespace pucchsim {

enum class FftDirection { forward, inverse };

/// out(k) = sum_n in(n) exp(-+ j 2 pi k n / N), unscaled, with N = out.size(); a shorter input is padded with zeros.
/// `in` and `out` may be the same. Safe on any thread.
void fft(std::span<const Complex> in, std::span<Complex> out, FftDirection direction);

/// The same for each trial of a batch, in single precision.
void fft(ConstElements in, Elements out, FftDirection direction);

/// The smallest size of at least `size` that transforms quickly.
int fast_fft_size(int size);

}  // namespace pucchsim
