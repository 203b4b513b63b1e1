#pragma once

#include <span>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim::search {

/// Sequences of one length up to kMaxSearchLength and of mean power 1, laid out so that one more can be
/// correlated with many at once. Single precision; every processor gives the same bits.
class SequenceBank {
 public:
  static constexpr int kBlock = 16;

  /// The peak is sought at `oversampling` x length delays; `oversampling` is a multiple of 4.
  SequenceBank(std::span<const ComplexVector> sequences, int oversampling);

  /// The peak correlation of `probe` with each of the first `count` sequences.
  std::vector<float> peaks(const ComplexVector& probe, int count) const;

 private:
  int length_;
  std::vector<float> elements_;  ///< [block][element][real, imaginary][sequence in block]
  std::vector<float> twiddles_;  ///< [delay in the first quarter of the symbol][lag from 1][cosine, sine]
};

}  // namespace pucchsim::search
