#pragma once

#include "dsp/kernels.h"

namespace pucchsim {

/// For columns that are their own conjugate mirror images but for a phase: their upper half, without that phase.
ComplexMatrix mirrored_upper_half(const ComplexMatrix& a);

/// A matrix that is applied to batches, and whose columns are smooth, as channels over subcarriers are.
///
/// A short stretch of rows then has a basis of few vectors. So M = B C, with such bases along the diagonal of B
/// and a small core C. A sum of delays reads the same backwards but for a conjugation, and so can those vectors, which
/// halves their cost. Where M's own columns do so but for a phase, those of C do too: C is then one more such basis,
/// times a diagonal.
class CompressedMatrix {
 public:
  static constexpr double kRounding = 1e-12;  ///< of single precision

  CompressedMatrix() = default;
  /// Takes the cheapest form that loses no more than the share `tail` of the energy.
  explicit CompressedMatrix(const ComplexMatrix& matrix, double tail = kRounding);
  /// The same for smooth rows.
  static CompressedMatrix of_rows(const ComplexMatrix& matrix, double tail = kRounding);

  CompressedMatrix adjoint() const;

  /// out = M in, for one vector.
  void apply(ConstElements in, Elements out) const {
    factors_.empty() ? simd::matrix_product(core_, in, out) : apply_factors(in, out);
  }

 private:
  using Bases = std::vector<Coefficients>;  ///< along a diagonal: the first half of each

  void apply_factors(ConstElements in, Elements out) const;
  void apply_core(ConstElements in, Elements out) const;
  /// Returns the part of `out` that it has written.
  Elements apply_bases(const Bases& bases, ConstElements in, Elements out) const;

  bool is_adjoint_ = false;     ///< M = C B
  std::vector<Bases> factors_;  ///< of B, in the order in which they are applied; none if the core is all
  size_t most_vectors_ = 0;     ///< in one of them
  Coefficients core_;
  std::vector<std::complex<float>> diagonal_;  ///< in place of that
};

}  // namespace pucchsim
