#include "dsp/cholesky.h"

#include "dsp/kernels.h"

namespace pucchsim {

Cholesky::Cholesky(int size) : size_(size), matrix_(start(size)), factor_(start(size)) {}

PUCCHSIM_WIDE void Cholesky::factor(const RealLanes& loading) {
  for (int r = 0; r < size_; ++r) {
    const Elements row = Elements(factor_).subspan(start(r), r + 1);
    for (int c = 0; c < r; ++c) {
      const ConstElements above = ConstElements(factor_).subspan(start(c), c + 1);
      row[c] = (simd::dot(above.first(c), row) - at(r, c)) * above[c].re;
    }
    // A pivot is never below the loading; rounding may not take it there, nor below what single precision resolves.
    const RealLanes floor = at_least(at_least(at(r, r).re * 1e-6F, loading), 1e-30F);
    row[r].re = 1.F / square_root(at_least(at(r, r).re + loading - simd::energy(row.first(r)), floor));
  }
}

void Cholesky::whiten(Elements x, size_t stride, size_t count) const {
  for (int r = 0; r < size_; ++r) {
    const Elements target = x.subspan(r * stride, count);
    for (int c = 0; c < r; ++c) simd::scale_add(x.subspan(c * stride, count), factor_[start(r) + c], target);
    simd::scale(target, factor_[start(r) + r], target);
  }
}

void Cholesky::solve(Elements x) const {
  whiten(x);
  for (int r = size_ - 1; r >= 0; --r) {
    x[r] = x[r] * factor_[start(r) + r].re;
    for (int c = 0; c < r; ++c) simd::conj_multiply_add({&factor_[start(r) + c], 1}, x.subspan(r), x.subspan(c));
  }
}

RealLanes Cholesky::log_determinant() const {
  return each_lane([&](int lane) {
    double sum = 0;
    for (int r = 0; r < size_; ++r) sum -= 2 * std::log(factor_[start(r) + r].re[lane]);
    return static_cast<float>(sum);
  });
}

}  // namespace pucchsim
