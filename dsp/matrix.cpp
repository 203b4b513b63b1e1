#include "dsp/matrix.h"

#include <armadillo>
#include <mutex>
#include <numeric>

extern "C" void openblas_set_num_threads(int threads);

namespace pucchsim {
namespace {

/// Armadillo is column-major, so it sees our storage as the transpose.
arma::cx_mat transposed(const ComplexMatrix& a) {
  // With more BLAS threads, the last bits of a result would depend on their number.
  static std::once_flag once;
  std::call_once(once, openblas_set_num_threads, 1);
  return {a.data(), static_cast<arma::uword>(a.columns()), static_cast<arma::uword>(a.rows())};
}

}  // namespace

ComplexMatrix operator*(const ComplexMatrix& a, const ComplexMatrix& b) {
  const arma::cx_mat product = transposed(b) * transposed(a);
  ComplexMatrix result(a.rows(), b.columns());
  std::copy(product.begin(), product.end(), result.data());
  return result;
}

ComplexMatrix adjoint(const ComplexMatrix& a) {
  return {a.columns(), a.rows(), [&](int r, int c) { return std::conj(a(c, r)); }};
}

ComplexMatrix first_columns(const ComplexMatrix& a, int count) {
  return {a.rows(), count, [&](int r, int c) { return a(r, c); }};
}

int Eigenmodes::rank(double tail) const {
  double allowance = tail * std::accumulate(powers.begin(), powers.end(), 0.0);
  int count = static_cast<int>(powers.size());
  while (count > 1 && powers[count - 1] <= allowance) allowance -= powers[--count];
  return count;
}

Eigenmodes eigenmodes(const ComplexMatrix& hermitian) {
  const int size = hermitian.rows();
  Eigenmodes modes{ComplexMatrix(size, size), std::vector<double>(size)};
  if (size == 0) return modes;
  arma::vec values;
  arma::cx_mat vectors;
  if (!arma::eig_sym(values, vectors, arma::symmatu(arma::cx_mat(transposed(hermitian).st())))) {
    throw std::runtime_error("an eigendecomposition did not converge");
  }
  for (int mode = 0; mode < size; ++mode) {
    const int source = size - 1 - mode;
    // The phase is taken against an irregular vector, which no symmetric or antisymmetric mode is orthogonal to.
    Complex overlap;
    for (int r = 0; r < size; ++r) overlap += vectors(r, source) * phasor(std::sqrt(r + 2.0));
    const Complex turn = std::polar(1.0, -std::arg(overlap));
    for (int r = 0; r < size; ++r) modes.vectors(r, mode) = vectors(r, source) * turn;
    modes.powers[mode] = std::max(values(source), 0.0);
  }
  return modes;
}

}  // namespace pucchsim
