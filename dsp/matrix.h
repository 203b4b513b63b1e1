#pragma once

#include <functional>
#include <vector>

#include "dsp/complex.h"
#include "dsp/memory.h"

namespace pucchsim {

/// A plain row-major matrix. The algebra behind it (Armadillo) stays in matrix.cpp.
template <typename T>
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns)
      : rows_(rows), columns_(columns), values_(large_vector<T>(static_cast<size_t>(rows) * columns)) {}

  /// Element (r, c) is value(r, c).
  template <typename Function>
  Matrix(int rows, int columns, Function value) : Matrix(rows, columns) {
    for (int r = 0; r < rows; ++r) {
      for (int c = 0; c < columns; ++c) (*this)(r, c) = static_cast<T>(value(r, c));
    }
  }

  template <typename Other>
  explicit Matrix(const Matrix<Other>& other)
      : Matrix(other.rows(), other.columns(), [&](int r, int c) { return other(r, c); }) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  T& operator()(int row, int column) { return values_[static_cast<size_t>(row) * columns_ + column]; }
  const T& operator()(int row, int column) const { return values_[static_cast<size_t>(row) * columns_ + column]; }
  T* data() { return values_.data(); }
  const T* data() const { return values_.data(); }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<T> values_;
};

/// For setting a model up.
using ComplexMatrix = Matrix<Complex>;
/// For applying it to batches.
using Coefficients = Matrix<std::complex<float>>;

/// The first product or decomposition does this by itself. Throws InputError if a limit on memory forbids it.
void reserve_algebra_workspace();

ComplexMatrix operator*(const ComplexMatrix& a, const ComplexMatrix& b);
ComplexMatrix adjoint(const ComplexMatrix& a);
ComplexMatrix first_columns(const ComplexMatrix& a, int count);
/// Each column scaled to the energy 1.
ComplexMatrix unit_columns(const ComplexMatrix& a);

/// Gives each column a phase that depends on its direction alone.
void fix_phases(ComplexMatrix& a);

/// Eigenvectors (columns) and eigenvalues of a positive semidefinite matrix, largest first.
struct Eigenmodes {
  ComplexMatrix vectors;
  std::vector<double> powers;

  /// How many modes leave out no more than the share `tail` of the power.
  int rank(double tail) const;
};

/// Each vector's phase, and the basis among equally strong modes, are fixed by rules of ours. So the draws that they
/// shape do not depend on the LAPACK build or on the processor's BLAS kernel.
Eigenmodes eigenmodes(const ComplexMatrix& hermitian);

/// The eigenmodes of A^H A. A x has independent components along A V when x is white.
Eigenmodes input_modes(const ComplexMatrix& a);

/// F with F F^H = covariance(row, column), short of the share `tail` of its trace. The columns are orthogonal and
/// the strongest comes first. The covariance is never formed, so the cost is size x rank^2.
ComplexMatrix covariance_factor(int size, const std::function<Complex(int, int)>& covariance, double tail);

/// Orthonormal columns that span those of `a`, short of the share `tail` of their energy. For a low rank.
ComplexMatrix column_basis(const ComplexMatrix& a, double tail);

/// The squared norm of each column.
std::vector<double> column_powers(const ComplexMatrix& a);

}  // namespace pucchsim
