#include "sequences/sequence_set.h"

#include <algorithm>

namespace pucchsim {

bool is_flat(const SequenceSet& set) {
  return std::ranges::all_of(set.rows, [](const ComplexVector& row) {
    return std::ranges::all_of(row, [](Complex x) { return std::abs(std::norm(x) - 1) < 1e-6; });
  });
}

double energy(std::span<const Complex> sequence) {
  double sum = 0;
  for (const Complex x : sequence) sum += std::norm(x);
  return sum;
}

void normalise(ComplexVector& sequence) {
  const double gain = std::sqrt(sequence.size() / energy(sequence));
  for (Complex& x : sequence) x *= gain;
}

}  // namespace pucchsim
