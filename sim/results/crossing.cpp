#include "sim/results/crossing.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/roots.h"

namespace pucchsim {
namespace {

/// The two samples around the crossing, the one above the target first, and then the neighbours that help.
std::vector<CurveSample> nodes_around(const std::vector<CurveSample>& samples, double target) {
  size_t below = samples.size();
  while (below > 0 && samples[below - 1].value <= target) --below;
  if (below == 0 || below == samples.size() || samples[below].value <= 0) return {};

  // A neighbour helps only if the curve falls through it, and it is not so close that its noise would set the slope.
  const size_t above = below - 1;
  const double width = samples[below].snr_db - samples[above].snr_db;
  const auto helps = [&](const CurveSample& left, const CurveSample& right) {
    return left.precise && right.precise && left.value > right.value && right.value > 0 &&
           right.snr_db - left.snr_db > 0.45 * width;
  };
  std::vector<CurveSample> nodes = {samples[above], samples[below]};
  if (above > 0 && helps(samples[above - 1], samples[above])) nodes.push_back(samples[above - 1]);
  if (below + 1 < samples.size() && helps(samples[below], samples[below + 1])) nodes.push_back(samples[below + 1]);
  return nodes;
}

double crossing_between(const std::vector<CurveSample>& nodes, double target) {
  const auto log_value = [&](double snr_db) {
    double sum = 0;
    for (const CurveSample& node : nodes) {
      double term = std::log(node.value);
      for (const CurveSample& other : nodes) {
        if (&other != &node) term *= (snr_db - other.snr_db) / (node.snr_db - other.snr_db);
      }
      sum += term;
    }
    return sum;
  };
  const auto excess = [&](double snr_db) { return log_value(snr_db) - std::log(target); };
  return falling_root(excess, nodes[0].snr_db, nodes[1].snr_db, 1e-12);
}

}  // namespace

std::optional<double> crossing_db(const std::vector<CurveSample>& samples, double target) {
  const std::vector<CurveSample> nodes = nodes_around(samples, target);
  return nodes.empty() ? std::nullopt : std::optional(crossing_between(nodes, target));
}

// The polynomial through n nodes misses f by f^(n) / n! times the product of the distances to them. In AWGN the
// logarithm of a rate is proportional to the SNR, so each derivative by the decibel is ln(10) / 10 times the last; a
// curve that runs into a floor bends a little faster. Where the nodes show more bend than that, the last one's effect
// stands in for the derivative.
double interpolation_error_db(const std::vector<CurveSample>& samples, double target) {
  constexpr double kBendPerDb = 1.2 * std::numbers::ln10 / 10;
  const std::vector<CurveSample> nodes = nodes_around(samples, target);
  if (nodes.empty()) return 0;
  const double crossing = crossing_between(nodes, target);
  double error = 1 / kBendPerDb;
  double step = 0;
  for (size_t n = 0; n < nodes.size(); ++n) error *= step = kBendPerDb * std::abs(crossing - nodes[n].snr_db) / (n + 1);
  if (nodes.size() > 2) {
    error = std::max(error, step * std::abs(crossing - crossing_between({nodes.begin(), nodes.end() - 1}, target)));
  }
  return std::min(error, nodes[1].snr_db - nodes[0].snr_db);
}

}  // namespace pucchsim
