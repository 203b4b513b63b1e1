#include "dsp/compressed_matrix.h"

#include <numeric>

namespace pucchsim {
namespace {

/// A call of a kernel takes as long as so many products.
constexpr double kCallCost = 20;

/// The upper half of the part that is its own conjugate mirror image.
ComplexMatrix mirrored_half(const ComplexMatrix& a) {
  return {a.rows() / 2, a.columns(), [&](int r, int c) { return (a(r, c) + std::conj(a(a.rows() - 1 - r, c))) / 2.0; }};
}

ComplexMatrix with_mirror_image(const ComplexMatrix& half) {
  return {2 * half.rows(), half.columns(),
          [&](int r, int c) { return r < half.rows() ? half(r, c) : std::conj(half(2 * half.rows() - 1 - r, c)); }};
}

double energy_of(const ComplexMatrix& a) {
  const std::vector<double> powers = column_powers(a);
  return std::accumulate(powers.begin(), powers.end(), 0.0);
}

/// The phase by which each column is turned against one that is its own conjugate mirror image.
ComplexVector mirror_phases(const ComplexMatrix& a) {
  ComplexVector phases(a.columns());
  for (int r = 0; r < a.rows() / 2; ++r) {
    for (int c = 0; c < a.columns(); ++c) phases[c] += a(r, c) * a(a.rows() - 1 - r, c);
  }
  for (Complex& phase : phases) phase = std::polar(1.0, std::arg(phase) / 2);
  return phases;
}

struct Stretches {
  std::vector<Coefficients> bases;
  std::vector<Complex> core;  ///< row by row; its upper half if it is mirrored
  double cost = kCallCost;
};

/// It stops once the cost reaches `limit`, which then is the cost. A mirrored matrix needs an even count, and gets a
/// mirrored core: its later stretches take the bases of the earlier ones, backwards.
Stretches in_stretches(const ComplexMatrix& matrix, bool is_mirrored, int count, double tail, double limit) {
  constexpr int kSpare = 8;
  // A few irregular mixtures of the columns span as much as all of them (Halko, Martinsson and Tropp, 2011).
  const ComplexMatrix mixtures(matrix.columns(), matrix.columns() / count + 3 * kSpare,
                               [](double c, double n) { return phasor(1e3 * std::sqrt(2 + 71 * c + n * (c + n))); });
  const auto start = [&](int stretch) { return matrix.rows() / 2 * stretch / count * 2; };
  Stretches found;
  for (int stretch = 0; stretch < (is_mirrored ? count / 2 : count); ++stretch) {
    const ComplexMatrix rows(start(stretch + 1) - start(stretch), matrix.columns(),
                             [&](int r, int c) { return matrix(start(stretch) + r, c); });
    const ComplexMatrix basis = column_basis(with_mirror_image(mirrored_half(rows * mixtures)), tail);
    found.cost +=
        basis.columns() * matrix.columns() + (is_mirrored ? 2 : 1) * (basis.columns() * rows.rows() / 2.0 + kCallCost);
    if (basis.columns() == 0 || basis.columns() > mixtures.columns() - kSpare || found.cost >= limit)
      return {.cost = limit};
    const ComplexMatrix coordinates = adjoint(basis) * rows;
    found.core.insert(found.core.end(), coordinates.data(), coordinates.data() + basis.columns() * matrix.columns());
    found.bases.emplace_back(mirrored_half(basis));
  }
  for (int stretch = count / 2 - 1; is_mirrored && stretch >= 0; --stretch) {
    const Coefficients half = found.bases[stretch];
    found.bases.emplace_back(half.rows(), half.columns(),
                             [&](int r, int c) { return half(r, half.columns() - 1 - c); });
  }
  return found;
}

}  // namespace

ComplexMatrix mirrored_upper_half(const ComplexMatrix& a) {
  const ComplexVector phases = mirror_phases(a);
  return mirrored_half({a.rows(), a.columns(), [&](int r, int c) { return a(r, c) * std::conj(phases[c]); }});
}

CompressedMatrix::CompressedMatrix(const ComplexMatrix& matrix, double tail) : core_(matrix) {
  const int columns = matrix.columns();
  double cost = 1.0 * matrix.rows() * columns;
  if (matrix.rows() % 2 == 1 || cost / 2 + columns + kCallCost >= cost) return;

  const ComplexVector phases = mirror_phases(matrix);
  const ComplexMatrix half = mirrored_upper_half(matrix);
  const bool is_mirrored = 2 * energy_of(half) >= (1 - tail) * energy_of(matrix);
  if (is_mirrored) {
    factors_ = {{Coefficients(half)}};
    diagonal_.assign(phases.begin(), phases.end());
    core_ = {};
    most_vectors_ = columns;
    cost = cost / 2 + columns + kCallCost;
  }
  // A stretch needs about kExtra vectors beyond its share of the columns. That sets the best number of them.
  constexpr double kExtra = 8;
  const double best_count = std::sqrt(matrix.rows() / (2 * kExtra));
  const bool in_pairs = is_mirrored && matrix.rows() % 4 == 0 && best_count > 1;
  for (const int count : {static_cast<int>(in_pairs ? 2 * std::lround(best_count / 2) : std::lround(best_count)), 1}) {
    const bool halves = in_pairs && count > 1;
    if (count == 0 || columns * (matrix.rows() / 2.0 / count + columns / (halves ? 2.0 : 1)) + 2 * kCallCost >= cost)
      continue;
    const Stretches found = in_stretches(halves ? with_mirror_image(half) : matrix, halves, count, tail, cost);
    if (found.cost >= cost) continue;
    cost = found.cost;
    const Coefficients core(found.core.size() / columns, columns,
                            [&](int r, int c) { return found.core[r * columns + c]; });
    most_vectors_ = std::max(core.rows() * (halves ? 2 : 1), columns);
    if (halves) {
      factors_ = {{core}, found.bases};
    } else {
      factors_ = {found.bases};
      core_ = core;
      diagonal_.clear();
    }
  }
}

CompressedMatrix CompressedMatrix::of_rows(const ComplexMatrix& matrix, double tail) {
  return CompressedMatrix(pucchsim::adjoint(matrix), tail).adjoint();
}

CompressedMatrix CompressedMatrix::adjoint() const {
  const auto turned = [](const Coefficients& block) {
    return Coefficients(block.columns(), block.rows(), [&](int r, int c) { return std::conj(block(c, r)); });
  };
  CompressedMatrix other = *this;
  other.is_adjoint_ = !is_adjoint_;
  std::ranges::reverse(other.factors_);
  for (Bases& bases : other.factors_) std::ranges::transform(bases, bases.begin(), turned);
  for (std::complex<float>& phase : other.diagonal_) phase = std::conj(phase);
  other.core_ = turned(core_);
  return other;
}

void CompressedMatrix::apply_core(ConstElements in, Elements out) const {
  if (diagonal_.empty()) return simd::matrix_product(core_, in, out);
  simd::turn(in, diagonal_, out);
}

Elements CompressedMatrix::apply_bases(const Bases& bases, ConstElements in, Elements out) const {
  size_t written = 0;
  for (const Coefficients& half : bases) {
    const size_t inputs = is_adjoint_ ? 2 * half.columns() : half.columns();
    const size_t outputs = is_adjoint_ ? half.rows() : 2 * half.rows();
    const auto product = is_adjoint_ ? simd::mirrored_columns_product : simd::mirrored_rows_product;
    product(half, in.first(inputs), out.subspan(written, outputs));
    in = in.subspan(inputs);
    written += outputs;
  }
  return out.first(written);
}

void CompressedMatrix::apply_factors(ConstElements in, Elements out) const {
  thread_local ElementBuffer work;
  if (work.size() < 2 * most_vectors_) work.resize(2 * most_vectors_);
  Elements next = Elements(work).first(most_vectors_);
  Elements spare = Elements(work).subspan(most_vectors_, most_vectors_);
  if (!is_adjoint_) {
    apply_core(in, spare);
    in = spare;
  }
  for (const Bases& bases : factors_) {
    in = apply_bases(bases, in, is_adjoint_ || &bases != &factors_.back() ? next : out);
    std::swap(next, spare);
  }
  if (is_adjoint_) apply_core(in, out);
}

}  // namespace pucchsim
