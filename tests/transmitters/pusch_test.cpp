#include "transmitters/pusch_dmrs.h"

#include <catch2/catch.hpp>

#include "sequences/generators.h"
#include "signals.h"

using namespace pucchsim;

namespace {

/// How far the second DMRS symbol (symbol 11) of a slot is from sqrt 2 times the sequence, on the odd subcarriers.
double dmrs_distance(Signal signal, int slot, const ComplexVector& expected) {
  signal.prbs = static_cast<int>(expected.size()) / 6;
  signal.port = 2;
  const auto transmitter = signal.format->transmitter({}, signal);
  transmitter->transmit({}, test::in_slot(signal, slot));
  const ComplexVector sent = test::lane_of(transmitter->sent().at(0, 11), 2);
  double worst = 0;
  for (size_t k = 0; k < sent.size(); ++k) {
    worst = std::max(worst, std::abs(sent[k] - (k % 2 == 1 ? std::sqrt(2.0) * expected[k / 2] : 0)));
  }
  return worst;
}

}  // namespace

TEST_CASE("DMRS positions follow TS 38.211 Table 6.4.1.1.3-3") {
  Signal signal = test::signal_of("pusch", 14, "nr-type1-6");
  CHECK(dmrs_symbols(signal) == std::vector{2, 11});
  signal.dmrs_additional = 3;
  CHECK(dmrs_symbols(signal) == std::vector{2, 5, 8, 11});
  signal.symbols = 7;
  CHECK(dmrs_symbols(signal) == std::vector{2});
  signal.dmrs_mapping = DmrsMapping::b;
  signal.start_symbol = 3;
  signal.symbols = 10;
  CHECK(dmrs_symbols(signal) == std::vector{3, 6, 9, 12});
}

TEST_CASE("type 1 DMRS hops its group or its sequence number") {
  Signal signal = test::signal_of("pusch", 14, "nr-type1-72");
  signal.n_id = 100;
  for (int slot = 0; slot < 10; ++slot) {
    const int symbol = 14 * slot + 11;
    signal.group_hopping = GroupHopping::enable;
    CHECK(dmrs_distance(signal, slot, low_papr_type1(72, (test::hopping_bytes(3, 140)[symbol] + 100) % 30, 0)) < 1e-6);
    signal.group_hopping = GroupHopping::disable;
    CHECK(dmrs_distance(signal, slot, low_papr_type1(72, 10, gold_bits(100, 140)[symbol])) < 1e-6);
  }
}

TEST_CASE("type 2 DMRS takes a Gold sequence for each symbol") {
  Signal signal = test::signal_of("pusch", 14, "nr-type2-36");
  signal.n_id = 1000;
  const uint32_t c_init = ((uint64_t{14 * 9 + 11 + 1} * 2001 << 17) + 2000) % (uint64_t{1} << 31);
  CHECK(dmrs_distance(signal, 9, low_papr_type2_gold(36, c_init)) < 1e-6);
}

TEST_CASE("the DMRS of CP-OFDM is the Gold sequence of its place in the carrier") {
  Signal signal = test::signal_of("pusch", 14, "nr-gold-18");
  signal.waveform = Waveform::cp_ofdm;
  signal.n_id = 1000;
  signal.prb = 7;
  const uint32_t c_init = ((uint64_t{14 * 9 + 11 + 1} * 2001 << 17) + 2000) % (uint64_t{1} << 31);
  const std::vector<uint8_t> c = gold_bits(c_init, 2 * 60);
  ComplexVector expected;
  for (int n = 42; n < 60; ++n) expected.push_back(Complex(1 - 2 * c[2 * n], 1 - 2 * c[2 * n + 1]) / std::sqrt(2.0));
  CHECK(dmrs_distance(signal, 9, expected) < 1e-6);
}

TEST_CASE("with a random identity, each trial sends what that identity sends") {
  Signal signal = GENERATE(test::signal_of("pucch1", 14), test::signal_of("pusch", 14, "nr-type1-72"),
                           test::signal_of("pusch", 14, "nr-gold-72"));
  signal.prbs = signal.sequences->length() == 12 ? 1 : 12;
  signal.group_hopping = GENERATE(GroupHopping::enable, GroupHopping::disable);
  signal.n_id_rule = IdentityRule::random;
  const Schedule schedule = draw_schedule({}, signal, {});
  const Grid drawn = signal.format->transmitter({}, signal)->references(schedule, false);
  CHECK(std::ranges::max(schedule.n_ids) - std::ranges::min(schedule.n_ids) > 500);
  signal.n_id_rule = IdentityRule::fixed;
  for (int i = 0; i < kLanes; ++i) {
    signal.n_id = schedule.n_ids[i];
    const Grid stated = signal.format->transmitter({}, signal)->references(draw_schedule({}, signal, {}), false);
    CHECK(test::lane_of(drawn.all(), i) == test::lane_of(stated.all(), i));
  }
}

TEST_CASE("the 4q rule gives group 9 the root 40 mod 31") {
  Signal signal = test::signal_of("pusch", 14, "nr-type1-36");
  signal.n_id = 9;
  signal.root_rule = RootRule::four_q;
  CHECK(dmrs_distance(signal, 0, zadoff_chu(9, 31, 36)) < 1e-6);
}

TEST_CASE("pi/2-BPSK alternates between the two diagonals") {
  Signal signal = test::signal_of("pusch", 14, "nr-type1-6");
  signal.modulation = Modulation::pi2bpsk;
  signal.waveform = Waveform::cp_ofdm;
  const auto transmitter = signal.format->transmitter({}, signal);
  transmitter->transmit({}, {});
  const ComplexVector data = test::lane_of(transmitter->sent().at(0, 0), 0);
  for (int k = 0; k < 12; ++k) CHECK(std::abs(data[k] * data[k] - Complex(0, k % 2 == 0 ? 1 : -1)) < 1e-6);
}
