#include "transmitters/waveform/ports.h"

#include "papr/study_support.h"
#include "sequences/generators.h"
#include "transmitters/waveform/imbalance.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// 2 PRBs from PRB 3. The reference signal starts at symbol 2.
Occasion mimo_occasion(const std::string& mimo, uint64_t trial) {
  const Setup setup =
      setup_of("signal: {type: pusch, waveform: cp-ofdm, prb: 3, prbs: 2, dmrs_additional: 0}\nmimo: {" + mimo + "}");
  return make_source(setup.carrier, setup.signal, setup.mimo, setup.seed)->occasion(trial);
}

}  // namespace

TEST_CASE("c_init of each CDM group") {
  const int64_t first = (int64_t{31} * 201 << 17) + 200;  // symbol 30, identity 100
  const int64_t second = ((int64_t{31} * 120001 << 17) + 120000 + 1) % (int64_t{1} << 31);
  const auto c_inits = [](CInitRule rule, int n_scid, int second_id) {
    const Mimo mimo{.reference = ReferenceSignal::dmrs_type2, .c_init = rule, .n_scid = n_scid};
    std::vector<int64_t> values(3);
    for (int group = 0; group < 3; ++group) values[group] = reference_c_init(mimo, group, 30, {100, second_id});
    return values;
  };
  using Values = std::vector<int64_t>;
  CHECK(c_inits(CInitRule::rel15, 1, 60000) == Values{second, second, second});
  CHECK(c_inits(CInitRule::rel16, 0, 60000) == Values{first, second, first + (1 << 17)});
  CHECK(c_inits(CInitRule::rel16, 1, 60000) == Values{second, first, second + (1 << 17)});
  CHECK(c_inits(CInitRule::proposed, 0, 60000) == Values{first, first + 8, first + 16});
  CHECK(c_inits(CInitRule::proposed, 0, 100) == Values{first, first, first});
}

TEST_CASE("each DMRS port lies where TS 38.211 6.4.1.1.3 puts it") {
  for (const int groups : {2, 3}) {
    for (int port = 0; port < 4 * groups; ++port) {
      CAPTURE(groups, port);
      const Burst burst = mimo_occasion(
          "reference: dmrs-type" + std::to_string(groups - 1) + ", scrambling_id0: 7, ports: " + std::to_string(port),
          13)[0];
      const bool two_symbols = port >= 2 * groups;
      CHECK(burst[3].is_reference == two_symbols);
      for (int l = 2; l <= (two_symbols ? 3 : 2); ++l) {
        const ComplexVector r = gold_qpsk(((14 * 3 + l + 1) * 15 << 17) + 14, 60);
        const int lambda = port / 2 % groups;
        ComplexVector carrier(200);
        for (int n = 0; n < 30; ++n) {
          for (const int k : {0, 1}) {
            const double sign = (k == 1 && port % 2 == 1 ? -1 : 1) * (l == 3 ? -1 : 1);
            carrier[groups == 2 ? 4 * n + 2 * k + lambda : 6 * n + k + 2 * lambda] =
                std::sqrt(groups) * sign * r[2 * n + k];
          }
        }
        for (int k = 0; k < 24; ++k) CHECK(std::abs(burst[l].elements[k] - carrier[36 + k]) < 1e-9);
      }
    }
  }
}

TEST_CASE("the CSI-RS takes 8 subcarriers of each PRB, and data the rest") {
  const int step = GENERATE(0, 1);
  const OfdmSymbol symbol = mimo_occasion(
      std::string("reference: csi-rs, scrambling_id0: 9, csi_sequences: ") + (step == 0 ? "shared" : "per-group"),
      1)[0][2];
  CHECK(symbol.counted.size() == 16);
  double data_energy = 0;
  for (int k = 0; k < 24; ++k) {
    if (k % 12 >= 8) {
      data_energy += std::norm(symbol.elements[k]);
      continue;
    }
    const int identity = 9 + step * (k % 12 / 2);
    const Complex r = gold_qpsk((17 * (2 * identity + 1) << 10) + identity, 10)[2 * (3 + k / 12)];
    // The two ports of a group add on its first subcarrier, and cancel on its second.
    CHECK(std::abs(symbol.elements[k] - (k % 2 == 0 ? std::numbers::sqrt2 * r : 0)) < 1e-9);
  }
  CHECK(data_energy > 0);
}

TEST_CASE("cover codes unbalance the power, and the best layer phases even it out") {
  const auto [mimo, antennas, symbols, subcarriers] =
      GENERATE(table<std::string, double, double, double>({{"ports: [0, 2], antennas: 2", 1, 1, 1},
                                                           {"ports: [0, 1], antennas: 2", 1, 1, 2},
                                                           {"ports: [0, 4], antennas: 2", 2, 2, 1},
                                                           {"ports: [0, 1, 4, 5], antennas: 4", 2, 2, 2}}));
  CAPTURE(mimo);
  const Imbalance plain = measure_imbalance(mimo_occasion("reference: dmrs-type1, " + mimo, 0));
  CHECK(plain.antennas == Approx(antennas));
  CHECK(plain.symbols == Approx(symbols));
  CHECK(plain.subcarriers == Approx(subcarriers));
  const Imbalance best = measure_imbalance(mimo_occasion("reference: dmrs-type1, layer_phases: best, " + mimo, 0));
  CHECK(best.antennas * best.symbols * best.subcarriers == Approx(1));
}

TEST_CASE("a layer's phase turns its data and its DMRS alike") {
  const std::string mimo = "reference: dmrs-type1, ports: 1, precoder: random";
  int turned = 0;
  for (int trial = 0; trial < 16; ++trial) {
    const Burst plain = mimo_occasion(mimo, trial)[0];
    const Burst phased = mimo_occasion(mimo + ", layer_phases: random", trial)[0];
    const Complex phase = phased[2].elements[0] / plain[2].elements[0];
    CHECK(std::abs(std::pow(phase, 4) - 1.0) < 1e-9);
    CHECK(std::abs(phased[5].elements[7] - phase * plain[5].elements[7]) < 1e-9);
    turned += phase.real() < 0.5 ? 1 : 0;
  }
  CHECK(turned > 0);
}
