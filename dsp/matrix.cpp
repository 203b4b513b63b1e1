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

/// Turns each column against an irregular vector, which no symmetric or antisymmetric mode is orthogonal to.
void fix_phases(ComplexMatrix& a) {
  for (int c = 0; c < a.columns(); ++c) {
    Complex overlap;
    for (int r = 0; r < a.rows(); ++r) overlap += a(r, c) * phasor(std::sqrt(r + 2.0));
    const Complex turn = std::polar(1.0, -std::arg(overlap));
    for (int r = 0; r < a.rows(); ++r) a(r, c) *= turn;
  }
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
    for (int r = 0; r < size; ++r) modes.vectors(r, mode) = vectors(r, source);
    modes.powers[mode] = std::max(values(source), 0.0);
  }
  fix_phases(modes.vectors);
  return modes;
}

// Cholesky's method with pivoting, stopped early.
ComplexMatrix covariance_factor(int size, const std::function<Complex(int, int)>& covariance, double tail) {
  arma::vec rest(size);
  for (int r = 0; r < size; ++r) rest(r) = covariance(r, r).real();
  const double allowance = tail / 100 * arma::accu(rest);
  std::vector<arma::cx_vec> columns;
  while (arma::accu(rest) > allowance && columns.size() < size) {
    const int pivot = rest.index_max();
    arma::cx_vec column(size);
    for (int r = 0; r < size; ++r) column(r) = covariance(r, pivot);
    for (const arma::cx_vec& earlier : columns) column -= earlier * std::conj(earlier(pivot));
    column /= std::sqrt(rest(pivot));
    rest -= arma::square(arma::abs(column));
    columns.push_back(std::move(column));
  }
  const ComplexMatrix triangular(size, columns.size(), [&](int r, int c) { return columns[c](r); });
  // The phases of the modes are fixed on the output side, where they do not depend on the order of the pivots.
  const Eigenmodes modes = input_modes(triangular);
  ComplexMatrix factor = triangular * first_columns(modes.vectors, modes.rank(tail));
  fix_phases(factor);
  return factor;
}

std::vector<double> column_powers(const ComplexMatrix& a) {
  std::vector<double> powers(a.columns());
  for (int r = 0; r < a.rows(); ++r) {
    for (int c = 0; c < a.columns(); ++c) powers[c] += std::norm(a(r, c));
  }
  return powers;
}

}  // namespace pucchsim
