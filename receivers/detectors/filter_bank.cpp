#include "receivers/detectors/filter_bank.h"

#include "dsp/chirp_z.h"
#include "dsp/compressed_matrix.h"

namespace pucchsim {

FilterBank FilterBank::added(ComplexMatrix rows) {
  FilterBank bank;
  bank.rows_ = std::move(rows);
  return bank;
}

FilterBank FilterBank::searched(std::vector<double> delays, int subcarriers) {
  FilterBank bank;
  bank.delays_ = std::move(delays);
  bank.subcarriers_ = subcarriers;
  return bank;
}

ComplexMatrix FilterBank::matrix() const {
  if (!is_searched()) return rows_;
  return {size(), subcarriers_, [&](int r, int k) { return phasor(k * delays_[r]) / std::sqrt(subcarriers_); }};
}

FilterBank::Function FilterBank::function(double divisor) const {
  constexpr int kLeastForFft = 200;  // of both delays and subcarriers: with fewer, the plain product is faster
  if (is_searched() && std::min(size(), subcarriers_) >= kLeastForFft) {
    const double step = (delays_.back() - delays_.front()) / (size() - 1);
    return std::bind_front(&ChirpZ::apply,
                           ChirpZ(subcarriers_, size(), delays_.front(), step, 1 / std::sqrt(subcarriers_) / divisor));
  }
  const ComplexMatrix rows = matrix();
  return std::bind_front(
      &CompressedMatrix::apply,
      CompressedMatrix::of_rows({rows.rows(), rows.columns(), [&](int r, int k) { return rows(r, k) / divisor; }}));
}

}  // namespace pucchsim
