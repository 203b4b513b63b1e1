#include <catch2/catch.hpp>

#include "made_grids.h"
#include "receivers/projected/projected_receiver.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// The formula of ProjectionBasis, element by element. Without `despreads`, it is for a channel.
ElementBuffer plainly_projected(const ProjectionBasis& basis, const ReceiverConfig& config, const Grid& grid,
                                bool despreads = true) {
  const Grid references = references_of(config);
  ElementBuffer rows(basis.size(config.antennas));
  for (int n = 0; n < rows.size() * kLanes; ++n) {
    const auto [row, i] = std::div(n, kLanes);
    const int branch = row / config.antennas;
    const std::vector<int>& part = basis.parts[branch % basis.parts.size()];
    Complex sum;
    for (const int l : part) {
      for (int k = 0; k < 12; ++k) {
        sum += basis.filters(branch / basis.parts.size(), k) *
               (despreads ? std::conj(references.at(0, l)[k].at(i)) : 1) * grid.at(row % config.antennas, l)[k].at(i);
      }
    }
    rows[row].set(i, std::complex<float>(sum / std::sqrt(part.size())));
  }
  return rows;
}

/// ProjectedObservation::pilot_noise: of each pilot symbol by itself, less what is projected.
RealLanes pilot_noise_of(const ProjectionBasis& basis, const ReceiverConfig& config, const Grid& grid) {
  const auto noise_in = [&](const std::vector<int>& symbols, float outside_share) {
    const ElementBuffer rows = plainly_projected({{symbols}, basis.filters}, config, grid);
    RealLanes energy = simd::energy(rows) * -outside_share;
    for (size_t row = 0; row < rows.size(); ++row) {
      const size_t filter = row / config.antennas;
      energy = energy + norm(rows[row]) * (filter < basis.noise_shares.size() ? basis.noise_shares[filter] : 1);
    }
    return energy;
  };
  RealLanes total = noise_in(basis.parts.front(), 0) * -1.F;
  for (const int l : basis.parts.front()) {
    total = total + noise_in({l}, 1);
    for (int a = 0; a < config.antennas; ++a) total = total + simd::energy(grid.at(a, l));
  }
  return total;
}

/// A receiver on the projections of a noisy grid does what it does on that grid.
void check_on_projections(ReceiverConfig config) {
  config.settings.noise = GENERATE(NoisePower::estimated, NoisePower::known);
  const std::optional<float> noise_power =
      config.settings.noise == NoisePower::known ? std::optional(9.F) : std::nullopt;
  const Grid channel = sum_of(one_path(config), 0.7F, one_path(config, 0.05, 0.02, 0.6));
  const Grid received = with_noise(sent_through(config, channel), 9, 1);
  const Grid references = references_of(config);
  REQUIRE(config.settings.type->reads_projections(config));
  const auto whole = config.settings.type->make(config);
  whole->prepare({references});
  const Decision& expected = whole->receive({.grid = &received, .noise_power = noise_power});

  const auto reduced = config.settings.type->make_projected(config);
  const ProjectionBasis basis = reduced->basis();
  const ElementBuffer projections = plainly_projected(basis, config, received);
  const Decision& decision = reduced->receive({.projections = projections,
                                               .other_energy = simd::energy(received.all()) - simd::energy(projections),
                                               .pilot_noise = pilot_noise_of(basis, config, received),
                                               .noise_power = noise_power});
  CHECK(decision.bits.words[0] == expected.bits.words[0]);
  for (int i = 0; i < kLanes; ++i) CHECK(decision.metric[i] == Approx(expected.metric[i]));
  if (expected.estimate == nullptr) return;
  const ElementBuffer estimate =
      plainly_projected({{basis.parts.back()}, basis.filters}, config, *expected.estimate, false);
  for (const float share : simd::distance(estimate, reduced->estimate()) / simd::energy(estimate)) CHECK(share < 1e-9);
}

}  // namespace

TEST_CASE("the correlation receiver decides alike on projections") {
  ReceiverConfig config = GENERATE(shift_keyed("correlation", 2, 3), phase_keyed("correlation", 7, 2));
  if (GENERATE(false, true)) config.settings.delay_window_us = {0, 4};
  check_on_projections(config);
}

TEST_CASE("the coherent receiver decides and estimates alike on projections") {
  ReceiverConfig config = phase_keyed("coherent", 7, 2);
  config.settings.estimator = GENERATE(EstimatorType::ls, EstimatorType::dft, EstimatorType::lmmse);
  config.settings.prior = GENERATE(Prior::generic, Prior::channel);
  config.shaping_in_use = GENERATE(false, true);
  config.channel.correlation = [](double, int dk) { return 0.6 + 0.4 * phasor(-0.3 * dk); };
  check_on_projections(config);
}
