#include <catch2/catch.hpp>

#include "made_grids.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// sum conj(x) y over one antenna's symbols from `first` on, for the waveform x of a hypothesis.
Complex plain_correlation(const ReceiverConfig& config, const Hypothesis& hypothesis, const Grid& received, int antenna,
                          int first, int count, int trial) {
  const Grid references = references_of(config);
  Complex sum;
  for (int n = 12 * first; n < 12 * (first + count); ++n) {
    const Complex symbol = config.allocation.symbols[n / 12].is_modulated() ? hypothesis.symbol : 1;
    sum +=
        std::conj(references.plane(hypothesis.waveform)[n].at(trial) * symbol) * received.plane(antenna)[n].at(trial);
  }
  return sum;
}

}  // namespace

TEST_CASE("every receiver reads every payload of both kinds of codebook") {
  for (const ReceiverType& type : receiver_types()) {
    for (const auto keyed : {shift_keyed, phase_keyed}) {
      const ReceiverConfig config = keyed(type.name.c_str(), 4, 2);
      const Grid channel = one_path(config);
      const Decision sent = decide(config, with_noise(sent_through(config, channel), 0.1F, 0), channel, 0.1F);
      const Decision dtx = decide(config, with_noise(Grid(2, 4, 12), 0.1F, 0), channel, 0.1F);
      INFO(type.name);
      CHECK(wrong_payloads(sent) == 0);
      CHECK(std::ranges::min(sent.metric) > std::ranges::max(dtx.metric));
    }
  }
}

TEST_CASE("the correlation receiver follows its equation, on the grid and on its projections") {
  ReceiverConfig config = GENERATE(shift_keyed("correlation", 2, 3), phase_keyed("correlation", 5, 3));
  config.settings.noise = GENERATE(NoisePower::estimated, NoisePower::known);
  const int symbols = config.allocation.symbol_count();
  const int group = config.settings.coherent_symbols ? symbols : 1;
  const Grid received = with_noise(sent_through(config, one_path(config, 0.02)), 8, 1);
  const Decision decision = decide(config, received, {}, 8);
  const RealLanes total = simd::energy(received.all());
  for (int i = 0; i < kLanes; ++i) {
    std::vector<double> energies(4);
    for (int n = 0; n < 4 * 3 * symbols; n += group) {
      const int h = n / (3 * symbols);
      energies[h] += std::norm(plain_correlation(config, config.codebook.hypotheses[h], received, n / symbols % 3,
                                                 n % symbols, group, i)) /
                     (12 * group);
    }
    CHECK(decision.bits.words[0][i] == std::ranges::max_element(energies) - energies.begin());
    CHECK(decision.metric[i] ==
          Approx(std::ranges::max(energies) / (config.settings.noise == NoisePower::known ? 8 : total[i])));
  }
}

TEST_CASE("a delay costs the correlator the Dirichlet kernel, unless it is searched for") {
  ReceiverConfig config = shift_keyed("correlation", 1, 1);
  const double delay = 0.03;
  const Grid received = sent_through(config, one_path(config, delay));
  CHECK(decide(config, received, {}).metric[3] == Approx(std::pow(sinc(12 * delay) / sinc(delay), 2)));
  config.settings.delay_window_us = {0, 4};
  CHECK(decide(config, received, {}).metric[3] >= std::pow(sinc(1.0 / 16), 2));
}

TEST_CASE("the optimum receiver gives the likelihood of a flat Rayleigh channel") {
  const ReceiverConfig config = phase_keyed("optimum", 4, 2);
  constexpr double kNoise = 20;
  const Grid received = with_noise(sent_through(config, one_path(config)), kNoise, 2);
  const Decision decision = decide(config, received, {}, kNoise);
  for (int i = 0; i < kLanes; ++i) {
    double likelihoods = 0;
    for (const Hypothesis& hypothesis : config.codebook.hypotheses) {
      double energy = 0;
      for (int a = 0; a < 2; ++a) energy += std::norm(plain_correlation(config, hypothesis, received, a, 0, 4, i));
      likelihoods += std::exp(energy / (kNoise * (48 + kNoise)));
    }
    CHECK(decision.metric[i] == Approx(std::log(likelihoods)).epsilon(1e-4));
  }
}

TEST_CASE("IRC reads through an interferer 30 dB up, and MRC does not") {
  ReceiverConfig config = phase_keyed("coherent", 14, 4);
  const Grid interferer = grid_of(4, config.allocation, [](int a, int l, int k, int i) {
    return phasor(0.55 * a + std::sqrt(2 + k + 12 * l + 200.0 * i) * 50);
  });
  const Grid received = with_noise(sum_of(sent_through(config, one_path(config, 0, 0, 0.4)), 31.6F, interferer), 1, 3);
  CHECK(wrong_payloads(decide(config, received, {})) > 0);
  config.settings.combiner = Combiner::irc;
  CHECK(wrong_payloads(decide(config, received, {})) == 0);
}

TEST_CASE("the equaliser returns the bits of every modulation through a selective channel") {
  ReceiverConfig config = config_of("coherent", 2, 2);
  const Modulation modulation = GENERATE(Modulation::pi2bpsk, Modulation::qpsk, Modulation::qam16);
  const bool precoded = GENERATE(false, true);
  config.allocation.modulation = modulation;
  config.allocation.transform_precoded = precoded;
  config.payload = {12 * bits_per_symbol(modulation), false, false};
  Payload bits(config.payload.size());
  RandomStream random({}, Purpose::payload);
  draw_bits(modulation, random, 12, bits);
  // TS 38.211 5.1.
  const auto symbol = [&](int n, int i) {
    const auto sign = [&](int bit) { return 1 - 2.0 * bits.bit(n * bits_per_symbol(modulation) + bit, i); };
    if (modulation == Modulation::pi2bpsk) return phasor(0.125 + n % 2 * 0.25) * sign(0);
    if (modulation == Modulation::qpsk) return Complex(sign(0), sign(1)) / std::sqrt(2.0);
    return Complex(sign(0) * (2 - sign(2)), sign(1) * (2 - sign(3))) / std::sqrt(10.0);
  };
  const Grid channel = sum_of(one_path(config), 0.5F, one_path(config, 0.03, 0, 0.7));
  const Grid received = grid_of(2, config.allocation, [&](int a, int l, int k, int i) {
    Complex data = precoded ? 0 : symbol(k, i);
    for (int n = 0; precoded && n < 12; ++n) data += symbol(n, i) * phasor(-n * k / 12.0) / std::sqrt(12.0);
    return channel.at(a, l)[k].at(i) * (l == 0 ? chirp(l, k, i) : data);
  });
  CHECK(decide(config, with_noise(received, 1e-3F, 4), {}).bits.words == bits.words);
}
