#include <catch2/catch.hpp>

#include "made_grids.h"
#include "receivers/combining/rejection.h"
#include "receivers/combining/suppression.h"
#include "receivers/combining/waveform_residual.h"
#include "receivers/combining/whitening.h"
#include "receivers/estimation/prior.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

Decision decide_beside(ReceiverConfig config, const Grid& received, const Grid& other_references, bool same_cell) {
  config.known = {{0, config.allocation, config.codebook, same_cell}};
  const Grid references = references_of(config);
  const auto receiver = make_receiver(config);
  const std::array senders = {&other_references};
  receiver->prepare({references, senders});
  return receiver->receive(
      {.grid = &received,
       .noise_power = traits_of(config.settings).needs_noise_power ? std::optional(0.01F) : std::nullopt});
}

}  // namespace

TEST_CASE("a user of the same cell leaves the metric as it is, but for its dimension of the noise") {
  const ReceiverConfig config = shift_keyed("correlation", 1, 2);
  const auto shifted = [&](const Grid& grid) {
    return grid_of(grid.planes(), config.allocation,
                   [&](int a, int l, int k, int i) { return grid.at(a, l)[k].at(i) * phasor(k / 12.0); });
  };
  const Grid alone = with_noise(sent_through(config, one_path(config)), 1, 0);
  const Grid user = shifted(sent_through(config, one_path(config, 0, 0, 0.7)));
  const Decision plain = decide(config, alone, {});
  const Decision beside = decide_beside(config, sum_of(alone, 30, user), shifted(references_of(config)), true);
  const RealLanes total = simd::energy(alone.all());
  const RealLanes taken =
      (norm(simd::dot(user.plane(0), alone.plane(0))) + norm(simd::dot(user.plane(1), alone.plane(1)))) * (1.F / 12);
  CHECK(beside.bits.words == plain.bits.words);
  for (int i = 0; i < kLanes; ++i) {
    CHECK(beside.metric[i] == Approx(plain.metric[i] * total[i] / (total[i] - taken[i])).epsilon(1e-3));
  }
}

TEST_CASE("every receiver reads through a known cell 25 dB up, at any delay") {
  for (const ReceiverType& type : receiver_types()) {
    for (const auto keyed : {shift_keyed, phase_keyed}) {
      const ReceiverConfig config = keyed(type.name.c_str(), 4, 1);
      const Grid cell = sent_through(config, one_path(config, 0.0437, 0, 0.7), 5);
      const Grid received = with_noise(sum_of(sent_through(config, one_path(config)), 17.8F, cell), 0.01F, 0);
      INFO(type.name);
      CHECK(wrong_payloads(decide(config, received, {}, 0.01F)) > 0);
      CHECK(wrong_payloads(decide_beside(config, received, references_of(config, 5), false)) == 0);
    }
  }
}

TEST_CASE("IRC gives each direction the gain 1 / (1 + (power / edge)^2), or whitens it where it spares the user") {
  const ReceiverConfig config = phase_keyed("coherent", 1, 3);
  const double powers[] = {400, 3, 1};
  // Direction d is column d of a DFT, and has a tone of its own, so the sample covariance is exact.
  const auto direction = [](int d, int a) { return phasor(a * d / 3.0) / std::sqrt(3.0); };
  const Grid samples = grid_of(3, config.allocation, [&](int a, int, int k, int) {
    Complex sum;
    for (int d = 0; d < 3; ++d) sum += direction(d, a) * std::sqrt(powers[d]) * phasor(d * k / 12.0);
    return sum;
  });
  Rejection rejection(3);
  rejection.estimate({samples}, {0, 1, 0, 12});
  rejection.set_weights(all_lanes(1.F), all_lanes(4.F));
  rejection.spare(each_lane([](int i) { return i == 7 ? 1 : 0; }));
  const double gain_of_all = 1 + 1 / std::pow(1.5, 4);  // white noise of 12 samples on 3 antennas has its edge at 1.5^2
  Grid out = samples;
  for (int d = 0; d < 3; ++d) {
    rejection.apply(grid_of(3, config.allocation, [&](int a, int, int, int) { return direction(d, a); }), {0, 1, 0, 12},
                    0, out);
    const double as_noise = 1 / (1 + std::pow(powers[d] / 4, 2));
    CHECK(simd::energy(out.all())[6] / 12 == Approx(as_noise * gain_of_all).epsilon(1e-3));
    CHECK(simd::energy(out.all())[7] / 12 == Approx(1 / (as_noise + (1 - as_noise) * powers[d])).epsilon(3e-3));
  }
}

TEST_CASE("IRC's covariance is that of the samples, once the user's three modes are projected out of each symbol") {
  ReceiverConfig config = phase_keyed("coherent", 4, 2);
  config.codebook.shifts_flat_sequence = GENERATE(true, false);
  const double ripple = config.codebook.shifts_flat_sequence ? 0 : 0.5;
  const Grid references = grid_of(
      1, config.allocation, [&](int, int l, int k, int i) { return chirp(l, k, i) * (1.5 + ripple * std::cos(k)); });
  const Grid received = with_noise(sent_through(config, one_path(config, 0.02)), 0.1F, 0);
  const ComplexMatrix modes = frequency_prior(config, Prior::generic);
  Grid plain = received;
  for (int l = 0; l < 4; ++l) {
    Subspace own(12);
    for (int mode = 0; mode < 3; ++mode) {
      own.add(grid_of(1, config.allocation, [&](int, int, int k, int i) {
                return references.at(0, l)[k].at(i) * modes(k, mode);
              }).at(0, 0));
    }
    for (int a = 0; a < 2; ++a) own.remove_from(plain.at(a, l));
  }
  WaveformResidual residual(config, false);
  residual.prepare(references);
  for (int a = 0; a < 2; ++a) {
    const ComplexLanes found = residual.of(received).product({1, 3, 0, 12}, a, 1);
    const ComplexLanes expected = simd::dot(plain.at(a, 1, 3), plain.at(1, 1, 3));
    for (int i = 0; i < kLanes; ++i) CHECK(std::abs(found.at(i) - expected.at(i)) < 1e-5 * 36);  // of the energy
  }
}

TEST_CASE("a channel that is kept once for each hop is whitened like the signal, also beside a burst") {
  ReceiverConfig config = phase_keyed("coherent", 8, 2);
  config.allocation.windows = {{0, 4}, {4, 4}};
  const Grid references = references_of(config);
  Grid channel = Grid::constant(2, config.allocation);
  RandomStream({2, 0}, Purpose::fading).normals(channel.all());
  const Grid whole =
      grid_of(2, config.allocation, [&](int a, int l, int k, int i) { return channel.at(a, l)[k].at(i); });
  CHECK(channel.at(1, 3).data() == channel.at(1, 0).data());
  CHECK(channel.at(1, 4).data() != channel.at(1, 3).data());
  WaveformResidual residual(config, false);
  residual.prepare(references);
  Whitening whitening(config);
  Grid followed;
  Grid expected;
  for (const float burst : {1.F, 30.F, 1.F}) {
    Grid received = with_noise(Grid(2, 8, 12), 1, 0);
    for (int a = 0; a < 2; ++a) simd::scale(received.at(a, 5), broadcast(burst), received.at(a, 5));
    const Grid& white = whitening.whiten(references, received, residual.of(received));
    whitening.follow(channel, followed);
    whitening.follow(whole, expected);
    CHECK(followed.is_constant() == (burst == 1));
    for (int l = 0; l < 8; ++l) CHECK_FALSE(any_above(simd::distance(followed.at(1, l), expected.at(1, l)), 0));
    for (int i = 0; i < kLanes; ++i) CHECK(whitening.energy()[i] == Approx(simd::energy(white.all())[i]));
  }
}
