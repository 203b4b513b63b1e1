#include "sequences/sequence_set.h"

#include <algorithm>

namespace pucchsim {

bool is_flat(const SequenceSet& set) {
  return std::ranges::all_of(set.rows, [](const ComplexVector& row) {
    return std::ranges::all_of(row, [](Complex x) { return std::abs(std::norm(x) - 1) < 1e-6; });
  });
}

}  // namespace pucchsim
