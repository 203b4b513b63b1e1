#include "dsp/compressed_matrix.h"

#include "dsp/kernels.h"

namespace pucchsim {
namespace {

/// Replaces stretches of rows by their coordinates in bases of their own, which are returned. A matrix that is short,
/// has few columns or is not smooth stays as it is.
std::vector<ComplexMatrix> compress_rows(ComplexMatrix& matrix) {
  constexpr int kStretches = 14;
  constexpr int kMostVectors = 64;
  constexpr double kTail = 1e-12;
  if (matrix.rows() < 600 || matrix.columns() < kMostVectors) return {};
  // A few irregular mixtures of the columns span as much as all of them (Halko, Martinsson and Tropp, 2011).
  const ComplexMatrix mixtures(matrix.columns(), kMostVectors,
                               [](double c, double n) { return phasor(1e3 * std::sqrt(2 + 71 * c + n * (c + n))); });
  std::vector<ComplexMatrix> bases;
  std::vector<ComplexMatrix> coordinates;
  std::vector<std::pair<int, int>> places;  // of each new row: the stretch, and the vector of its basis
  for (int stretch = 0; stretch < kStretches; ++stretch) {
    const int first = matrix.rows() * stretch / kStretches;
    const ComplexMatrix rows(matrix.rows() * (stretch + 1) / kStretches - first, matrix.columns(),
                             [&](int r, int c) { return matrix(first + r, c); });
    bases.push_back(column_basis(rows * mixtures, kTail));
    if (bases.back().columns() > kMostVectors - 8) return {};
    coordinates.push_back(adjoint(bases.back()) * rows);
    for (int vector = 0; vector < bases.back().columns(); ++vector) places.emplace_back(stretch, vector);
  }
  matrix = {static_cast<int>(places.size()), matrix.columns(),
            [&](int r, int c) { return coordinates[places[r].first](places[r].second, c); }};
  return bases;
}

void apply_blocks(const std::vector<Coefficients>& blocks, ConstElements in, Elements out) {
  for (const Coefficients& block : blocks) {
    simd::matrix_product(block, in.first(block.columns()), out);
    in = in.subspan(block.columns());
    out = out.subspan(block.rows());
  }
}

}  // namespace

CompressedMatrix::CompressedMatrix(ComplexMatrix matrix) {
  for (const ComplexMatrix& basis : compress_rows(matrix)) left_.emplace_back(basis);
  matrix = pucchsim::adjoint(matrix);
  for (const ComplexMatrix& basis : compress_rows(matrix)) right_.emplace_back(pucchsim::adjoint(basis));
  core_ = Coefficients(pucchsim::adjoint(matrix));
}

CompressedMatrix CompressedMatrix::adjoint() const {
  const auto turned = [](const Coefficients& block) {
    return Coefficients(block.columns(), block.rows(), [&](int r, int c) { return std::conj(block(c, r)); });
  };
  CompressedMatrix other;
  std::ranges::transform(right_, std::back_inserter(other.left_), turned);
  std::ranges::transform(left_, std::back_inserter(other.right_), turned);
  other.core_ = turned(core_);
  return other;
}

void CompressedMatrix::apply(ConstElements in, Elements out) const {
  if (left_.empty() && right_.empty()) return simd::matrix_product(core_, in, out);
  thread_local ElementBuffer work;
  work.resize(std::max<size_t>(work.size(), core_.columns() + core_.rows()));
  const Elements before_core = Elements(work).first(core_.columns());
  const Elements after_core = Elements(work).subspan(core_.columns());
  apply_blocks(right_, in, before_core);
  simd::matrix_product(core_, right_.empty() ? in : before_core, left_.empty() ? out : after_core);
  apply_blocks(left_, after_core, out);
}

}  // namespace pucchsim
