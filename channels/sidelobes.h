#pragma once

#include "dsp/leakage_kernels.h"

namespace pucchsim {

/// The sidelobes of the FFT window, which carry each subcarrier k of a symbol to the others q, n = k - q away.
///
/// A ray that is shifted by v subcarriers has the sidelobes 1 / (2 pi (n + v)) = sum_m v^m sidelobe(m, n). This is one
/// term m of that series. Narrow allocations take the plain sum over k. For wide ones, the sidelobes are a sum of a
/// dozen exponentials, right to 5e-4 of each. One-pole filters apply those, in a time that is linear in the width.
class Sidelobes {
 public:
  /// The symbol's first subcarrier lies `distance` above that of the window.
  Sidelobes(int term, int distance, int sent_subcarriers, int received_subcarriers);

  /// received[q] += sum_k sidelobe(term, distance + k - q) sent[k]
  void add(ConstElements sent, Elements received);

 private:
  /// With the subcarriers numbered in the direction `step`: the symbol's first is the window's `first`.
  void sweep(std::span<const simd::Pole> poles, int step, int first, ConstElements sent, Elements received);

  int distance_;
  std::vector<float> diagonals_;
  std::vector<simd::Pole> upward_;
  std::vector<simd::Pole> downward_;
  ElementBuffer states_;
};

/// (-1)^term / (2 pi n^(term + 1)), and 0 for n = 0.
double sidelobe(int term, int n);

}  // namespace pucchsim
