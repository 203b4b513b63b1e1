#pragma once

#include "dsp/lanes.h"

namespace pucchsim {

/// A Hermitian matrix A for each trial of a batch, and the factor L of A + loading I = L L^H, for a diagonal loading.
class Cholesky {
 public:
  explicit Cholesky(int size = 0);

  /// An element of A with row >= column.
  ComplexLanes& at(int row, int column) { return matrix_[start(row) + column]; }

  const ComplexLanes& at(int row, int column) const { return matrix_[start(row) + column]; }
  void clear() { pucchsim::clear(matrix_); }

  /// A is kept, so it can be factored again with another loading.
  void factor(const RealLanes& loading);

  /// x = L^-1 x for `count` vectors side by side, whose elements lie `stride` rows apart.
  /// Noise of covariance A + loading I comes out white.
  void whiten(Elements x, size_t stride = 1, size_t count = 1) const;
  /// x = (A + loading I)^-1 x, for one vector.
  void solve(Elements x) const;
  RealLanes log_determinant() const;

 private:
  static size_t start(size_t row) { return row * (row + 1) / 2; }

  int size_;
  ElementBuffer matrix_;  ///< the lower triangle, row by row
  ElementBuffer factor_;  ///< -L below the diagonal, 1 / L on it
};

}  // namespace pucchsim
