#include <catch2/catch.hpp>
#include <numeric>

#include "made_grids.h"
#include "receivers/combining/separation.h"
#include "receivers/estimation/channel_estimator.h"
#include "receivers/estimation/noise_estimator.h"
#include "receivers/estimation/prior.h"
#include "support/statistics.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// (A + loading I)^-1 b, by A's eigenmodes.
ComplexMatrix loaded_solution(const ComplexMatrix& a, double loading, const ComplexMatrix& b) {
  const Eigenmodes modes = eigenmodes(a);
  const ComplexMatrix turned = adjoint(modes.vectors) * b;
  return modes.vectors *
         ComplexMatrix(b.rows(), 1, [&](int r, int) { return turned(r, 0) / (modes.powers[r] + loading); });
}

}  // namespace

TEST_CASE("the LLRs of QAM are the logarithms of the sums over the constellation") {
  const Modulation modulation = GENERATE(Modulation::qam16, Modulation::qam64, Modulation::qam256);
  const float gain = GENERATE(0.5F, 10.F, 300.F);
  const int width = bits_per_symbol(modulation);
  ComplexVector points;
  for (uint32_t label = 0; label < 1U << width; ++label) {
    Payload bits(width);
    bits.put(0, all_lanes(label));
    ComplexLanes point;
    modulate(modulation, bits, {&point, 1});
    points.push_back(point.at(0));
  }
  const Grid z = with_noise(Grid(1, 1, 4), gain * gain + gain, 0);
  std::vector<RealLanes> llrs(4 * width);
  simd::demap(z.all(), ElementBuffer(4, broadcast(gain)), width, llrs);
  for (int n = 0; n < llrs.size(); ++n) {
    std::array<long double, 2> sums{};
    for (int label = 0; label < points.size(); ++label)
      sums[label >> n % width & 1] +=
          std::exp(-1.0L * std::norm(z.all()[n / width].at(5) - 1.0 * gain * points[label]) / gain);
    CHECK(llrs[n][5] == Approx(static_cast<double>(std::log(sums[0] / sums[1]))).margin(0.06));
  }
}

TEST_CASE("LMMSE on pilots of unequal power solves its equations, and knows its error") {
  constexpr float kNoise = 0.02F;
  ReceiverConfig config = config_of("coherent", 2, 1);
  config.allocation.subcarriers = GENERATE(24, 360);  // factored, and iterated
  config.allocation.flat_pilots = false;
  const int width = config.allocation.subcarriers;
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  const Grid pilots = with_noise(Grid(1, 2, width), 1, 1);
  const Grid weights = with_noise(Grid(1, 1, prior.columns()), 1, 2);
  Grid channel(1, 2, width);
  simd::matrix_product(Coefficients(prior), weights.all(), channel.at(0, 0));
  Grid received = channel;
  simd::multiply(channel.all(), pilots.all(), received.all());
  received = with_noise(received, kNoise, 3);
  ChannelEstimator estimator(config);
  Grid estimate = channel;
  estimator.prepare(pilots.all());
  estimator.estimate(received, all_lanes(kNoise), estimate);

  const ComplexMatrix seen(width, prior.columns(),
                           [&](int k, int mode) { return pilots.all()[k].at(0) * prior(k, mode); });
  const ComplexMatrix y(width, 1, [&](int k, int) { return received.all()[k].at(0); });
  const ComplexMatrix exact = prior * loaded_solution(adjoint(seen) * seen, kNoise, adjoint(seen) * y);
  double off = 0;
  for (int k = 0; k < width; ++k) off += std::norm(estimate.all()[k].at(0) - exact(k, 0));
  const RealLanes errors = simd::distance(estimate.at(0, 0), channel.at(0, 0));
  CHECK(off < 0.02 * errors[0]);
  if (width < 100) return;
  // The variance is that of flat pilots, which exponential powers raise by a fifth here. Each mode adds one draw.
  std::array<RealLanes, 2> variances{};
  estimator.error_variances(all_lanes(kNoise), variances);
  const double ratio = std::accumulate(errors.begin(), errors.end(), 0.0) / kLanes / width / (kNoise * variances[0][0]);
  CHECK(ratio == Approx(1.1).margin(0.1 + kSigmas / std::sqrt(kLanes * 30)));
}

TEST_CASE("on pilots of unequal power, the rough fit gives the noise power of the exact one at any SNR") {
  ReceiverConfig config = config_of("coherent", 4, 2);
  config.allocation.subcarriers = 360;
  config.allocation.flat_pilots = false;
  const Grid pilots = with_noise(Grid(1, 4, 360), 1, 1);
  const Grid sent = grid_of(2, config.allocation, [&](int a, int l, int k, int i) {
    return pilots.at(0, l)[k].at(i) * (phasor(-0.01 * k) + 0.3 * phasor(-0.05 * k + 0.2 * a));
  });
  NoiseEstimator estimator(config);
  estimator.prepare(pilots.all());
  for (const float noise_power : {10.F, 0.1F, 1e-3F, 1e-6F}) {
    const Grid received = with_noise(sent, noise_power, 2);
    const RealLanes rough = estimator.measure_power(received);
    const RealLanes exact = estimator.measure(received);
    for (int i = 0; i < kLanes; ++i) CHECK(rough[i] == Approx(exact[i]).epsilon(0.02).scale(0));
  }
}

TEST_CASE("the prior's modes are mirrored and orthogonal, and give its covariance") {
  ReceiverConfig config = config_of("coherent", 2, 1);
  config.allocation.subcarriers = 120;
  config.settings.prior = Prior::channel;
  config.shaping.assign(120, 1);
  config.channel.correlation = [](double, int dk) { return 0.7 * phasor(-0.01 * dk) + 0.3 * phasor(-0.06 * dk); };
  const ComplexMatrix prior = frequency_prior(config, Prior::channel);
  REQUIRE(prior.columns() == 2);
  CHECK(std::abs((adjoint(prior) * prior)(0, 1)) < 1e-9);
  const ComplexMatrix covariance = prior * adjoint(prior);
  for (int k = 0; k < 120; ++k) {
    CHECK(std::abs(covariance(k, 7) - config.channel.correlation(0, k - 7)) < 1e-9);
    CHECK(std::abs(prior(k, 1)) == Approx(std::abs(prior(119 - k, 1))).margin(1e-12));
  }
}

TEST_CASE("combining the separated grid is h^H (I + sum g g^H / noise)^-1 y") {
  constexpr float kNoise = 0.3F;
  const Allocation allocation = config_of("coherent", 2, 3).allocation;
  const auto drawn = [](int batch) { return with_noise(Grid(3, 2, 12), 1, batch); };
  const std::vector<Grid> others = {drawn(0), drawn(1)};
  Separation separation(allocation);
  separation.separate(drawn(2), drawn(3), others, std::vector(2, all_lanes(kNoise)));
  const auto column = [](const Grid& grid) {
    return ComplexMatrix(3, 1, [&](int a, int) { return grid.at(a, 1)[7].at(2); });
  };
  const ComplexMatrix both(3, 2, [&](int a, int user) { return column(others[user])(a, 0); });
  const Complex exact =
      (adjoint(column(drawn(3))) * loaded_solution(both * adjoint(both), kNoise, column(drawn(2))))(0, 0);
  const Complex found = (adjoint(column(separation.channel())) * column(separation.received()))(0, 0);
  CHECK(std::abs(found - exact * double{kNoise}) < 1e-5);
}
