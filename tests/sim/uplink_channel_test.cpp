#include "sim/link/grid/uplink_channel.h"

#include <catch2/catch.hpp>

#include "sim/scenario/scenario.h"

using namespace pucchsim;

namespace {

/// One batch of a scenario's wanted user, up to the receiver.
struct Drawn {
  explicit Drawn(const std::string& text)
      : setup(parse_scenario(text, "uplink.yaml").curves.front().setup),
        ues(make_ues(setup)),
        uplink(setup, Domain::frequency, ues, {0}),
        phases(allocation().symbol_count()) {}

  const Allocation& allocation() const { return ues.front().transmitter->allocation(); }

  void draw() {
    const Draws draws{3, 5};
    transmit_all(ues, draws, true);
    uplink.draw_noise(draws, phases);
    uplink.draw_signals(draws, true);
  }

  Setup setup;
  std::vector<Ue> ues;
  UplinkChannel uplink;
  std::vector<ConstElements> phases;
};

}  // namespace

TEST_CASE("the error of a constant estimate from the channel's mean is the sum over its elements") {
  const std::string signal = GENERATE("{type: pusch, prbs: 4, fdss: 0.28}", "{type: pusch, prbs: 2, symbols: 4}",
                                      "{type: pucch1, hopping: none, fdss: 0.2, group: random}");
  const std::string channel =
      GENERATE("{model: AWGN}", "{model: TDLC300, doppler_hz: 900, timing_offset_us: {uniform: [0, 1]}}",
               "{model: TDL-D, delay_spread_ns: 100, doppler_hz: 300, frequency_offset_hz: 500}");
  Drawn drawn("signal: " + signal + "\nchannel: " + channel + "\nreceiver: {type: coherent}\nsnr_db: 0");
  const Allocation& allocation = drawn.allocation();
  Grid estimate = Grid::constant(drawn.setup.channel.rx_antennas, allocation);
  drawn.uplink.expect_estimates(0, true);
  drawn.uplink.keep_channels();
  drawn.draw();
  const Grid& truth = drawn.uplink.channel(0);
  for (int a = 0; a < truth.planes(); ++a) simd::scale(truth.at(a, 1), broadcast({0.99, 0.01}), estimate.at(a, 0));

  const EstimateError from_mean = drawn.uplink.estimate_error(0, estimate);
  const EstimateError plain = EstimateMeter(allocation).measure(estimate, truth);
  for (int i = 0; i < kLanes; ++i) {
    CHECK(from_mean.error[i] == Approx(plain.error[i]).epsilon(1e-3));
    CHECK(from_mean.channel_energy[i] == Approx(plain.channel_energy[i]).epsilon(1e-4));
  }
}

TEST_CASE("what arrives is the same with its noise kept or not") {
  const std::string link = "signal: {type: pusch, prbs: 30}\nchannel: {model: TDLA30}\nsnr_db: ";
  Drawn kept(link + "[3, 9]");
  Drawn once(link + "3");
  kept.draw();
  once.draw();
  CHECK_FALSE(any_above(simd::distance(kept.uplink.observe(0).grid->all(), once.uplink.observe(0).grid->all()), 0));
}
