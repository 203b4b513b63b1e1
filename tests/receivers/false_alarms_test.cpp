#include "receivers/detectors/false_alarms.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <catch2/catch.hpp>

using namespace pucchsim;

TEST_CASE("the closed-form threshold agrees with the gamma and beta laws") {
  for (const int branches : {1, 4, 300}) {
    const double known = orthogonal_thresholds({0.02}, 8, branches, 0, NoisePower::known)[0];
    CHECK(1 - std::pow(boost::math::gamma_p(branches, known), 8) == Approx(0.02));
    const double share = orthogonal_thresholds({1e-3}, 1, branches, 12 * branches, NoisePower::estimated)[0];
    CHECK(boost::math::ibetac(branches, 11 * branches, share) == Approx(1e-3));
  }
  // Fisher's test of the largest of 12 periodogram lines has its 5 % point at 0.39240.
  CHECK(orthogonal_thresholds({0.05}, 12, 1, 12, NoisePower::estimated)[0] == Approx(0.39240).margin(1e-5));
}
