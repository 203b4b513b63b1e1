#pragma once

#include "dsp/lanes.h"
#include "dsp/matrix.h"

namespace pucchsim {

/// A matrix that is applied to batches, and is smooth along a long side, as filters over many subcarriers are.
///
/// A short stretch of that side then has a basis of few vectors. So M = L C R^H, with such bases along the diagonals of
/// L and R and a small C, to within single precision. For a filter over 273 PRBs, that is a quarter of the work.
class CompressedMatrix {
 public:
  CompressedMatrix() = default;
  explicit CompressedMatrix(ComplexMatrix matrix);

  CompressedMatrix adjoint() const;

  /// out = M in, for one vector.
  void apply(ConstElements in, Elements out) const;

 private:
  std::vector<Coefficients> left_;  ///< none where a side is short
  Coefficients core_;
  std::vector<Coefficients> right_;  ///< the blocks of R^H
};

}  // namespace pucchsim
