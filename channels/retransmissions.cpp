#include "channels/retransmissions.h"

namespace pucchsim {

// The W are the rows of the Cholesky factor of the covariance of all c, which is singular where the fading is slow.
std::vector<Coefficients> retransmission_weights(const ComplexMatrix& modes, const std::vector<double>& times,
                                                 const std::vector<double>& starts) {
  constexpr double kLoading = 1e-6;
  const int rank = modes.columns();
  const std::vector<double> powers = column_powers(modes);
  const ComplexMatrix duals(modes.rows(), rank, [&](int l, int mode) { return modes(l, mode) / powers[mode]; });
  ComplexMatrix factor(rank * starts.size(), rank * starts.size());
  for (int row = 0; row < factor.rows(); ++row) {
    for (int column = 0; column <= row; ++column) {
      Complex sum = row == column ? kLoading : 0;
      for (int l = 0; l < modes.rows(); ++l) {
        for (int m = 0; m < modes.rows(); ++m) {
          const double apart = starts[row / rank] + times[l] - starts[column / rank] - times[m];
          sum += std::conj(duals(l, row % rank)) * ::j0(2 * kPi * apart) * duals(m, column % rank);
        }
      }
      for (int k = 0; k < column; ++k) sum -= factor(row, k) * std::conj(factor(column, k));
      factor(row, column) = row == column ? std::sqrt(std::max(sum.real(), kLoading)) : sum / factor(column, column);
    }
  }
  std::vector<Coefficients> weights;
  weights.reserve(starts.size());
  for (int n = 0; n < starts.size(); ++n)
    weights.emplace_back(rank, (n + 1) * rank, [&](int mode, int column) { return factor(n * rank + mode, column); });
  return weights;
}

}  // namespace pucchsim
