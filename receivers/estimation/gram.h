#pragma once

#include "dsp/compressed_matrix.h"
#include "dsp/kernels.h"

namespace pucchsim {

/// G = F^H diag(w) F for a fixed F and each trial's own weights w.
class Gram {
 public:
  Gram() = default;
  explicit Gram(const ComplexMatrix& factor)
      : adjoint_(CompressedMatrix(factor).adjoint()),
        columns_(factor.columns(), factor.rows(), [&](int c, int r) { return factor(r, c); }),
        weighted_(factor.rows()),
        column_(factor.columns()) {}

  /// Column `c` of G. Valid until the next call.
  ConstElements column(ConstElements weights, int c) {
    for (size_t r = 0; r < weights.size(); ++r) {
      weighted_[r] = {weights[r].re * columns_(c, r).real(), weights[r].re * columns_(c, r).imag()};
    }
    adjoint_.apply(weighted_, column_);
    return column_;
  }

 private:
  CompressedMatrix adjoint_;
  Coefficients columns_;
  ElementBuffer weighted_;
  ElementBuffer column_;
};

}  // namespace pucchsim
