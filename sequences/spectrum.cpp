#include "sequences/spectrum.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "sequences/alphabet.h"
#include "sequences/envelope.h"

namespace pucchsim {
namespace {

double floored_db(double power) {
  return std::max(kPowerFloorDb, to_db(power));
}

}  // namespace

Fluctuation measure_fluctuation(std::span<const Complex> sequence) {
  const int length = static_cast<int>(sequence.size());
  ComplexVector unit(sequence.begin(), sequence.end());
  normalise(unit);

  Fluctuation fluctuation;
  std::vector<double> pairs_db;
  for (int k = 0; k < length; ++k) {
    const double power_db = floored_db(std::norm(unit[k]));
    fluctuation.weakest_db = std::min(fluctuation.weakest_db, power_db);
    fluctuation.zeros += power_db == kPowerFloorDb ? 1 : 0;
    const int partner = std::min(k + 1, length - 1);  // the last subcarrier of an odd length stands alone
    if (k % 2 == 0) pairs_db.push_back(floored_db((std::norm(unit[k]) + std::norm(unit[partner])) / 2));
  }
  const Spread spread = spread_of(pairs_db);
  fluctuation.max_db = spread.max;
  fluctuation.min_db = spread.min;
  for (const double db : pairs_db) fluctuation.variance_db2 += (db - spread.mean) * (db - spread.mean);
  fluctuation.variance_db2 /= std::max<size_t>(pairs_db.size() - 1, 1);
  return fluctuation;
}

std::optional<int> psk_order(const SequenceSet& set) {
  // Wide enough for elements printed with 3 decimals, and far too narrow for a whole set to fit by chance.
  constexpr double kMagnitudeTolerance = 2e-3;
  constexpr double kTurnsTolerance = 2.5e-4;
  constexpr double kStepsTolerance = 0.01;
  const auto fits = [&](int order) {
    return std::ranges::all_of(set.rows, [&](const ComplexVector& row) {
      return std::ranges::all_of(row, [&](Complex x) {
        const double steps = order * std::arg(x * std::conj(row[0])) / (2 * kPi);
        return std::abs(std::abs(x) - 1) < kMagnitudeTolerance &&
               std::abs(steps - std::round(steps)) < std::min(order * kTurnsTolerance, kStepsTolerance);
      });
    });
  };
  for (int order = 1; order <= kMaxPskOrder; ++order) {
    if (fits(order)) return order;
  }
  return std::nullopt;
}

std::optional<int> psk_order_after_shifts(const SequenceSet& set) {
  const std::optional<int> order = psk_order(set);
  if (!order) return std::nullopt;
  return std::lcm(*order, set.length());
}

ComplexVector constellation(const SequenceSet& set, bool with_shifts) {
  constexpr size_t kMaxPoints = 2000;
  const int length = set.length();
  const auto rounded = [](double x) { return std::round(1000 * x) / 1000; };
  std::set<std::pair<double, double>> seen;
  ComplexVector points;
  for (const ComplexVector& row : set.rows) {
    for (int k = 0; k < length; ++k) {
      // The shifts turn element k by every multiple of gcd(k, length) / length.
      for (int turn = 0; turn < length; turn += with_shifts ? std::gcd(k, length) : length) {
        const Complex x = row[k] * phasor(static_cast<double>(turn) / length);
        const Complex point(rounded(x.real()), rounded(x.imag()));
        if (seen.emplace(point.real(), point.imag()).second) points.push_back(point);
        if (points.size() == kMaxPoints) return points;
      }
    }
  }
  return points;
}

}  // namespace pucchsim
