#include "receivers/whitener.h"

#include "dsp/kernels.h"

namespace pucchsim {

void Whitener::estimate(const Grid& samples, const Region& region, double worth) {
  const float count = worth * region.symbols * region.subcarriers;
  const auto part = [&](int a, int l) {
    return samples.at(a, region.first_symbol + l).subspan(region.first_subcarrier, region.subcarriers);
  };
  RealLanes level{};
  for (int a = 0; a < antennas_; ++a) {
    for (int b = 0; b <= a; ++b) {
      ComplexLanes sum;
      for (int l = 0; l < region.symbols; ++l) sum = sum + simd::dot(part(b, l), part(a, l));
      covariance_.at(a, b) = sum * (1 / count);
    }
    level = level + covariance_.at(a, a).re * (1.F / antennas_);
  }

  // Few samples underrate the weakest directions, so the diagonal loading is in proportion to antennas / samples.
  // The geometric mean of the eigenvalues sets the scale, since a strong interferer hardly moves it. It needs enough
  // samples itself; with fewer, the arithmetic mean stands in.
  const RealLanes floor = level * 1e-5F;
  if (count >= 2 * antennas_) {
    covariance_.factor(floor);
    const RealLanes log_determinant = covariance_.log_determinant();
    level = each_lane([&](int i) { return std::exp(log_determinant[i] / antennas_); });
  }
  covariance_.factor(at_least(level * (0.5F * antennas_ / count), floor));
}

void Whitener::whiten(Grid& grid, const Region& region) const {
  for (int l = region.first_symbol; l < region.first_symbol + region.symbols; ++l) {
    covariance_.whiten(grid.all().subspan(l * grid.subcarriers() + region.first_subcarrier), grid.layer(0).size(),
                       region.subcarriers);
  }
}

}  // namespace pucchsim
