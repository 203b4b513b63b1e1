#pragma once

#include "dsp/lanes.h"

namespace pucchsim {

/// One FFT window of one antenna, which collects the symbols that fall into it.
///
/// A symbol with the spectrum X, multiplied in time by a gain w(u) for 0 <= u < 1, leaves
///     Y(q) = sum_k X(k) W(k - q),   W(j) = integral of w(u) exp(j 2 pi j u) du.
/// Only harmonics of w up to the two widths added together matter. So OFDM at that many samples a symbol (inverse FFT,
/// times the band-limited gain, FFT) is exact, however wide the carrier. For narrow allocations the sum is faster.
class Demodulator {
 public:
  Demodulator(int sent_subcarriers, int received_subcarriers);

  /// `harmonics` holds W(k - q) from k = 0, q = last up to k = last, q = 0. Returns the gain as add() takes it.
  RowBuffer gain_of(RowBuffer harmonics) const;

  void add(ConstRows spectrum, ConstRows gain);

  /// Adds the window's subcarriers to `out`, and starts a new window.
  void finish(Rows out);

 private:
  bool sampled_;
  RowBuffer sum_;  ///< subcarriers, or time samples
  RowBuffer signal_;
};

}  // namespace pucchsim
