#include "dsp/matrix.h"

#include <fmt/core.h>

#include <armadillo>
#include <boost/random/linear_congruential.hpp>
#include <mutex>
#include <numeric>

#include "dsp/memory.h"
#include "text/input_error.h"

extern "C" {
void openblas_set_num_threads(int threads);
void* blas_memory_alloc(int position);
void blas_memory_free(void* buffer);
}

namespace pucchsim {
namespace {

/// OpenBLAS reserves a workspace for each thread that is in it at one time, so only one is let in.
std::unique_lock<std::mutex> enter_blas() {
  static std::mutex mutex;
  reserve_algebra_workspace();
  return std::unique_lock(mutex);
}

/// Armadillo is column-major, so it sees our storage as the transpose. Nothing is copied.
arma::cx_mat transposed(const ComplexMatrix& a) {
  return {const_cast<Complex*>(a.data()), static_cast<arma::uword>(a.columns()), static_cast<arma::uword>(a.rows()),
          false, true};
}

ComplexMatrix row_major(const arma::cx_mat& a) {
  ComplexMatrix result(static_cast<int>(a.n_rows), static_cast<int>(a.n_cols));
  transposed(result) = a.st();
  return result;
}

arma::mat powers_of(const arma::cx_mat& a) {
  return arma::square(arma::real(a)) + arma::square(arma::imag(a));
}

/// Where eigenvalues are equal but for rounding, as in a null space, LAPACK may return any basis of their space. This
/// takes the one that Gram and Schmidt make of fixed vectors' projections on it. Those are real for a real
/// matrix, so that its eigenvectors are too. The values rise.
void fix_bases(const arma::vec& values, bool is_real, arma::cx_mat& vectors) {
  const auto is_tied = [&](arma::uword i) {
    return values(i) - values(i - 1) <= 1e-11 * values.back() + 1e-8 * values(i);
  };
  for (arma::uword first = 0, end = 1; first < values.size(); first = end++) {
    while (end < values.size() && is_tied(end)) ++end;
    if (end - first == 1) continue;
    boost::random::minstd_rand phases;  // the same vectors everywhere are the point
    arma::cx_mat fixed(values.size(), end - first);
    fixed.imbue([&] { return phasor(static_cast<double>(phases()) / boost::random::minstd_rand::modulus); });
    if (is_real) fixed.set_imag(arma::zeros(arma::size(fixed)));
    const arma::cx_mat space = vectors.cols(first, end - 1);
    arma::cx_mat turn;
    arma::cx_mat triangle;
    arma::qr(turn, triangle, arma::cx_mat(space.t() * fixed));
    vectors.cols(first, end - 1) = space * turn;
  }
}

}  // namespace

void reserve_algebra_workspace() {
  static const bool reserved = [] {
    // If OpenBLAS cannot have its workspace, it tries again for ever.
    constexpr double kWorkspaceBytes = 130 * 0x1p20;
    if (const double free = free_address_space(); free < kWorkspaceBytes) {
      throw InputError(fmt::format("not enough memory: OpenBLAS needs {} of address space, and ulimit leaves {}",
                                   size_text(kWorkspaceBytes), size_text(free)));
    }
    openblas_set_num_threads(1);  // with more, the last bits of a result would depend on their number
    blas_memory_free(blas_memory_alloc(0));
    return true;
  }();
  static_cast<void>(reserved);
}

ComplexMatrix operator*(const ComplexMatrix& a, const ComplexMatrix& b) {
  const auto lock = enter_blas();
  ComplexMatrix result(a.rows(), b.columns());
  transposed(result) = transposed(b) * transposed(a);
  return result;
}

Eigenmodes input_modes(const ComplexMatrix& a) {
  ComplexMatrix gram(a.columns(), a.columns());
  if (a.rows() > 0) {
    const auto lock = enter_blas();
    const arma::cx_mat rows = transposed(a);
    transposed(gram) = rows * rows.t();
  }
  return eigenmodes(gram);
}

ComplexMatrix adjoint(const ComplexMatrix& a) {
  ComplexMatrix result(a.columns(), a.rows());
  transposed(result) = transposed(a).t();
  return result;
}

ComplexMatrix unit_columns(const ComplexMatrix& a) {
  const std::vector<double> powers = column_powers(a);
  return {a.rows(), a.columns(), [&](int r, int c) { return a(r, c) / std::sqrt(powers[c]); }};
}

ComplexMatrix first_columns(const ComplexMatrix& a, int count) {
  ComplexMatrix result(a.rows(), count);
  transposed(result) = transposed(a).head_rows(count);
  return result;
}

int Eigenmodes::rank(double tail) const {
  double allowance = tail * std::accumulate(powers.begin(), powers.end(), 0.0);
  int count = static_cast<int>(powers.size());
  while (count > 1 && powers[count - 1] <= allowance) allowance -= powers[--count];
  return count;
}

// Turns each column against an irregular vector, which no symmetric or antisymmetric mode is orthogonal to.
void fix_phases(ComplexMatrix& a) {
  arma::cx_vec irregular(a.rows());
  for (int r = 0; r < a.rows(); ++r) irregular(r) = phasor(std::sqrt(r + 2.0));
  const auto lock = enter_blas();
  arma::cx_vec turns = transposed(a) * irregular;
  turns.transform([](Complex turn) { return std::polar(1.0, -std::arg(turn)); });
  transposed(a).each_col() %= turns;
}

Eigenmodes eigenmodes(const ComplexMatrix& hermitian) {
  if (hermitian.rows() == 0) return {};
  auto lock = enter_blas();
  arma::vec values;
  arma::cx_mat vectors;
  arma::cx_mat exact = arma::symmatu(arma::cx_mat(transposed(hermitian).st()));
  for (arma::uword r = 0; r < exact.n_rows; ++r) exact(r, r).imag(0);  // or Armadillo warns of the rounding there
  if (!arma::eig_sym(values, vectors, exact)) {
    throw std::runtime_error("an eigendecomposition did not converge");
  }
  fix_bases(values, arma::abs(arma::imag(exact)).max() <= 1e-10 * values.back(), vectors);
  lock.unlock();
  Eigenmodes modes{row_major(arma::fliplr(vectors)),
                   arma::conv_to<std::vector<double>>::from(arma::clamp(arma::reverse(values), 0.0, HUGE_VAL))};
  fix_phases(modes.vectors);
  return modes;
}

// Gram and Schmidt's method, on the column that has most left.
ComplexMatrix column_basis(const ComplexMatrix& a, double tail) {
  const auto lock = enter_blas();
  arma::cx_mat rest = transposed(a).st();
  const auto energies = [&]() -> arma::vec { return arma::sum(powers_of(rest), 0).t(); };
  arma::vec left = energies();
  arma::cx_mat basis(a.rows(), 0);
  for (const double allowance = tail * arma::accu(left); arma::accu(left) > allowance; left = energies()) {
    const arma::cx_vec next = rest.col(left.index_max());
    basis.insert_cols(basis.n_cols, arma::normalise(next - basis * (basis.t() * next)));
    rest -= basis.tail_cols(1) * (basis.tail_cols(1).t() * rest);
  }
  return row_major(basis);
}

std::vector<double> column_powers(const ComplexMatrix& a) {
  return arma::conv_to<std::vector<double>>::from(arma::sum(powers_of(transposed(a)), 1));
}

}  // namespace pucchsim
