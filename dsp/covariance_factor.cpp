// Cholesky's method with pivoting, stopped early. It does not use BLAS, whose rounding differs between processors and
// would choose among pivots that are equal.
#include <numeric>

#include "dsp/lanes.h"
#include "dsp/matrix.h"

namespace pucchsim {
namespace {

/// The real and imaginary parts of a vector apart, in whole Lanes, so that loops over them become vector code.
struct SplitVector {
  explicit SplitVector(int size) : re((size + kLanes - 1) / kLanes), im(re) {}

  Complex at(int n) const { return {re[n / kLanes][n % kLanes], im[n / kLanes][n % kLanes]}; }
  void set(int n, Complex value) {
    re[n / kLanes][n % kLanes] = value.real();
    im[n / kLanes][n % kLanes] = value.imag();
  }

  std::vector<Lanes<double>> re;
  std::vector<Lanes<double>> im;
};

PUCCHSIM_WIDE void subtract_multiple(const SplitVector& vector, Complex factor, SplitVector& from) {
  for (size_t n = 0; n < from.re.size(); ++n) {
    const Lanes<double> re = vector.re[n];
    const Lanes<double> im = vector.im[n];
    from.re[n] = each_lane([&](int i) { return from.re[n][i] - (re[i] * factor.real() - im[i] * factor.imag()); });
    from.im[n] = each_lane([&](int i) { return from.im[n][i] - (re[i] * factor.imag() + im[i] * factor.real()); });
  }
}

ComplexMatrix pivoted_factor(int size, const std::function<Complex(int, int)>& covariance, double tail) {
  std::vector<double> rest(size);
  for (int r = 0; r < size; ++r) rest[r] = covariance(r, r).real();
  const auto trace_of_rest = [&] { return std::accumulate(rest.begin(), rest.end(), 0.0); };
  const double allowance = tail * trace_of_rest();
  std::vector<SplitVector> columns;
  while (trace_of_rest() > allowance && columns.size() < size) {
    const int pivot = static_cast<int>(std::ranges::max_element(rest) - rest.begin());
    SplitVector column(size);
    for (int r = 0; r < size; ++r) column.set(r, covariance(r, pivot));
    for (const SplitVector& earlier : columns) subtract_multiple(earlier, std::conj(earlier.at(pivot)), column);
    const double root = std::sqrt(rest[pivot]);
    for (int r = 0; r < size; ++r) {
      const Complex value = column.at(r) / root;
      column.set(r, value);
      rest[r] -= value.real() * value.real() + value.imag() * value.imag();
    }
    columns.push_back(std::move(column));
  }
  return {size, static_cast<int>(columns.size()), [&](int r, int c) { return columns[c].at(r); }};
}

}  // namespace

ComplexMatrix covariance_factor(int size, const std::function<Complex(int, int)>& covariance, double tail) {
  const ComplexMatrix triangular = pivoted_factor(size, covariance, tail / 100);
  // The phases of the modes are fixed on the output side, where they do not depend on the order of the pivots.
  const Eigenmodes modes = input_modes(triangular);
  ComplexMatrix factor = triangular * first_columns(modes.vectors, modes.rank(tail));
  fix_phases(factor);
  return factor;
}

}  // namespace pucchsim
