#include "dsp/statistics.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace pucchsim {
namespace {

constexpr double kTail = 0.025;

using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// The p-quantile of Beta(a, b).
double beta_quantile(double a, double b, double p) {
  // With both counts this large the law is normal to more digits than we print, and the series converge slowly.
  if (std::min(a, b) > 1e7) return (a + normal_quantile(p) * std::sqrt(a * b / (a + b + 1))) / (a + b);
  // Boost's inverse loses its way at large counts. With rare events, -log(1 - x) has a gamma law, up to (a / b)^2.
  constexpr double kLargeCount = 1e5;
  if (a + b < kLargeCount) return boost::math::ibeta_inv(a, b, p, Policy());
  if (a > b) return 1 - beta_quantile(b, a, 1 - p);
  if (b > 1e3 * a) return -std::expm1(-boost::math::gamma_p_inv(a, p) / (b + (a - 1) / 2));
  return boost::math::ibeta_inv(a, b, p);  // in extended precision
}

/// The variance is known from the trials that carry the sum, so few of those widen the interval.
double critical_value(const RatioSums& sums) {
  return student_quantile(1 - kTail, std::max(sums.x * sums.x / sums.xx - 1, 1.0));
}

}  // namespace

void RatioSums::add(double events, double opportunities, double count) {
  x += count * events;
  n += count * opportunities;
  xx += count * events * events;
  xn += count * events * opportunities;
  nn += count * opportunities * opportunities;
  if (events > 0) hits += count;
}

RatioSums& RatioSums::operator+=(const RatioSums& other) {
  x += other.x;
  n += other.n;
  xx += other.xx;
  xn += other.xn;
  nn += other.nn;
  hits += other.hits;
  return *this;
}

double RatioSums::variance() const {
  const double r = ratio();
  return n > 0 ? std::max(xx - 2 * r * xn + r * r * nn, 0.0) / (n * n) : 0;
}

Estimate binomial_estimate(double events, double total) {
  if (total <= 0) return {0, 0, 1};
  const double rest = total - events;
  return {events / total, events > 0 ? beta_quantile(events, rest + 1, kTail) : 0,
          rest > 0 ? beta_quantile(events + 1, rest, 1 - kTail) : 1};
}

double effective_total(const RatioSums& sums) {
  if (sums.n <= 0) return 0;
  const double fully_clustered = sums.n * sums.n / sums.nn;
  if (sums.variance() <= 0 || sums.x >= sums.n) return fully_clustered;
  const double shrinkage = normal_quantile(1 - kTail) / critical_value(sums);
  const double measured = sums.ratio() * (1 - sums.ratio()) / sums.variance() * shrinkage * shrinkage;
  return std::max(fully_clustered, std::min(measured, sums.n));
}

Estimate rate_estimate(const RatioSums& sums) {
  const double total = effective_total(sums);
  Estimate estimate = binomial_estimate(sums.ratio() * total, total);
  estimate.value = sums.ratio();
  return estimate;
}

Estimate ratio_estimate(const RatioSums& sums) {
  const double value = sums.ratio();
  if (value <= 0) return {};
  const double factor = std::exp(critical_value(sums) * std::sqrt(sums.variance()) / value);
  return {value, value / factor, value * factor};
}

double normal_quantile(double probability) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, Policy());
}

double student_quantile(double probability, double degrees_of_freedom) {
  if (degrees_of_freedom > 1e6) return normal_quantile(probability);
  return quantile(boost::math::students_t_distribution<double, Policy>(degrees_of_freedom), probability);
}

}  // namespace pucchsim
