#include <catch2/catch.hpp>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "signals.h"
#include "support/files.h"
#include "transmitters/waveform/limits.h"

using namespace pucchsim;

namespace {

struct Uci {
  int harq = 0;  ///< b(0) highest
  bool sr = false;
};

ComplexVector sent_grid(const Carrier& carrier, const Signal& signal, int slot, Uci message) {
  const auto transmitter = signal.format->transmitter(carrier, signal);
  Payload payload(signal.payload().size());
  for (int n = 0; n < signal.bits; ++n) payload.put(n, all_lanes<uint32_t>(message.harq >> (signal.bits - 1 - n) & 1));
  payload.put(signal.bits, all_lanes<uint32_t>(message.sr ? 1 : 0));
  transmitter->map(payload, test::in_slot(signal, slot));
  return test::lane_of(transmitter->sent().all(), 5);
}

/// Row `group` of the set, shifted and scaled.
double distance_from(std::span<const Complex> symbol, const Signal& signal, int group, int shift, Complex factor = 1) {
  double worst = 0;
  for (int k = 0; k < 12; ++k) {
    worst = std::max(worst, std::abs(symbol[k] - factor * signal.sequences->rows[group][k] * phasor(shift * k / 12.0)));
  }
  return worst;
}

}  // namespace

TEST_CASE("the hopping patterns have their known values") {
  CHECK(test::hopping_bytes(0, 14) == std::vector{64, 88, 72, 94, 164, 169, 192, 106, 72, 94, 204, 179, 192, 234});
  const std::vector<int> bytes = test::hopping_bytes(500, 56);
  CHECK(std::vector(bytes.begin() + 42, bytes.end()) ==
        std::vector{213, 80, 89, 23, 159, 53, 137, 157, 68, 14, 255, 191, 92, 101});

  Signal signal = test::signal_of("pucch0", 2);
  signal.n_id = 500;
  signal.group_hopping = GroupHopping::enable;
  signal.hopping = Hopping::intra_slot;
  const int groups[] = {8, 16, 22, 21, 21, 2, 2, 17};
  for (int slot = 0; slot < 4; ++slot) {
    const ComplexVector grid = sent_grid({}, signal, slot, {});
    for (int hop = 0; hop < 2; ++hop) {
      CHECK(distance_from(std::span(grid).subspan(12 * hop), signal, groups[2 * slot + hop],
                          bytes[14 * slot + 12 + hop]) < 3e-6);
    }
  }
}

TEST_CASE("format 0 sends the shifts of TS 38.213") {
  Signal signal = test::signal_of("pucch0", 1);
  signal.sr = SchedulingRequest::random;
  signal.cyclic_shift = 5;
  const std::vector<std::tuple<int, Uci, int>> shifts = {
      {0, {0, true}, 0},     {1, {0, false}, 0},    {1, {1, false}, 6},    {1, {0, true}, 3},     {1, {1, true}, 9},
      {2, {0b00, false}, 0}, {2, {0b01, false}, 3}, {2, {0b11, false}, 6}, {2, {0b10, false}, 9}, {2, {0b00, true}, 1},
      {2, {0b01, true}, 4},  {2, {0b11, true}, 7},  {2, {0b10, true}, 10}};
  for (const auto& [bits, message, m_cs] : shifts) {
    signal.bits = bits;
    CHECK(distance_from(sent_grid({}, signal, 0, message), signal, 0, 5 + m_cs + 234) < 3e-6);
  }
}

TEST_CASE("selection by sequence sends the payload's row, unshifted") {
  Signal signal = test::signal_of("pucch0", 1, "pi2bpsk-1d-1bit");
  signal.selection = Selection::sequence;
  signal.group_rule = GroupRule::fixed;
  signal.group = 2;
  CHECK(distance_from(sent_grid({}, signal, 3, {1}), signal, 5, 0) < 1e-6);
}

TEST_CASE("format 1 repeats over slots, past the end of the frame") {
  Signal signal = test::signal_of("pucch1", 8);
  signal.bits = 2;
  signal.occ = 3;
  signal.slots = 2;
  signal.hopping = Hopping::inter_slot;
  signal.second_prb = 51;
  const ComplexVector grid = sent_grid({}, signal, 9, {0b10});
  const std::vector<int> bytes = test::hopping_bytes(0, 140);
  const double walsh[] = {1, -1, -1, 1};
  for (int l = 0; l < 16; ++l) {
    const Complex data = l % 2 == 1 ? Complex(-1, 1) / std::sqrt(2.0) : 1;
    const int shift = bytes[14 * (l < 8 ? 9 : 0) + 6 + l % 8];
    CHECK(distance_from(std::span(grid).subspan(12 * l), signal, 0, shift, data * walsh[l % 8 / 2]) < 3e-6);
  }
  CHECK(signal.format->allocation({}, signal).symbols[8].first_subcarrier == 612);
}

TEST_CASE("a shaped signal has mean power 1, whatever its sequence") {
  Signal signal = test::signal_of("pucch1", 4, "pi2bpsk-cgs-12");
  signal.fdss = 0.28;
  signal.group_rule = GroupRule::random;
  const auto transmitter = signal.format->transmitter({}, signal);
  transmitter->transmit({}, test::in_slot(signal, 0));
  for (const float energy : simd::energy(transmitter->sent().all())) CHECK(energy == Approx(48));
}

TEST_CASE("an interferer of another cell takes every group but the wanted one") {
  Signal signal = test::signal_of("pucch0", 1);
  signal.group_rule = GroupRule::other;
  std::set<int> seen;
  for (uint64_t batch = 0; batch < 100; ++batch) {
    for (const int group : draw_schedule({}, signal, {1, batch, 1}, {.groups = all_lanes(7)}).groups)
      seen.insert(group);
  }
  CHECK(seen.size() == 29);
  CHECK_FALSE(seen.contains(7));
}

TEST_CASE("a Gold sequence as the DMRS of format 3 or 4 has no groups to hop") {
  Signal signal = test::signal_of(GENERATE("pucch3", "pucch4"), 14, "nr-gold-12");
  signal.bits = 4;
  CHECK_NOTHROW(signal.format->check(signal));
  signal.group_hopping = GroupHopping::enable;
  CHECK_THROWS_WITH(signal.format->check(signal), Catch::Contains("no groups to hop"));
}

TEST_CASE("pi/2-BPSK has the EVM limit of QPSK on PUCCH, and its own on PUSCH") {
  for (const auto& [format, limit] : {std::pair{"pucch3", 17.5}, {"pucch4", 17.5}, {"pusch", 30.0}}) {
    Signal signal = test::signal_of(format, 14);
    signal.modulation = Modulation::pi2bpsk;
    CHECK(evm_limit_percent(signal) == limit);
  }
}
