#include <boost/math/distributions/poisson.hpp>
#include <catch2/catch.hpp>

#include "dsp/matrix.h"
#include "dsp/roots.h"
#include "dsp/statistics.h"

using namespace pucchsim;

TEST_CASE("a falling function's root is found, or else the nearest end") {
  const auto falling = [](double x) { return std::exp(-x) - 0.01; };
  CHECK(falling_root(falling, 0, 100, 1e-12) == Approx(std::log(100)).epsilon(1e-12));
  CHECK(falling_root(falling, 0, 2, 1e-12) == 2);
  CHECK(falling_root(falling, 5, 9, 1e-12) == 5);
}

TEST_CASE("an interval holds its value at any count") {
  CHECK(binomial_estimate(2150, 5e10).low == Approx(4.12e-8).epsilon(1e-3));
  for (double total = 3e4; total < 1e15; total *= 3.7) {
    for (double events = 1; events < total / 2; events = std::ceil(events * 2.15)) {
      CAPTURE(events, total);
      const Estimate rate = binomial_estimate(events, total);
      // In standard deviations, the ends lie near 1.96, by a skew that falls with the root of the count.
      const double deviation = std::sqrt(events * (1 - rate.value)) / total;
      CHECK((rate.value - rate.low) / deviation == Approx(1.96).margin(3 / std::sqrt(events) + 1e-3));
      CHECK((rate.high - rate.value) / deviation == Approx(1.96).margin(3 / std::sqrt(events) + 1e-3));
      CHECK(1 - binomial_estimate(total - events, total).high == Approx(rate.low).margin(1e-15));
      if (events > 1e5 || rate.value > 1e-7) continue;
      CHECK(cdf(boost::math::poisson(rate.high * total), events) == Approx(0.025).epsilon(1e-4));
      CHECK(cdf(boost::math::poisson(rate.low * total), events - 1) == Approx(0.975).epsilon(1e-4));
    }
  }
}

TEST_CASE("equally strong modes do not follow the rounding of their matrix") {
  // Two modes of equal power, and a null space of four.
  const ComplexMatrix tones(2, 6, [](int tone, int n) { return phasor((tone + 1) * n / 6.0); });
  const ComplexMatrix exact = adjoint(tones) * tones;
  const ComplexMatrix rounded(6, 6, [&](int r, int c) { return exact(r, c) + 1e-15 * std::cos(r * c + r + c); });
  const Eigenmodes a = eigenmodes(exact);
  const Eigenmodes b = eigenmodes(rounded);
  const ComplexMatrix diagonal = adjoint(a.vectors) * exact * a.vectors;
  for (int r = 0; r < 6; ++r) {
    for (int c = 0; c < 6; ++c) {
      CHECK(std::abs(a.vectors(r, c) - b.vectors(r, c)) < 1e-12);
      CHECK(std::abs(diagonal(r, c) - (r == c && r < 2 ? 6.0 : 0.0)) < 1e-12);
    }
  }
}
