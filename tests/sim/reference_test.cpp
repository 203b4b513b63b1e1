// The tuned path against a plain one: double precision, one trial at a time, every tap drawn in full, another
// generator.
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <catch2/catch.hpp>

#include "sequences/generators.h"
#include "sim/engine/engine.h"
#include "sim/results/result.h"
#include "support/statistics.h"

using namespace pucchsim;

namespace {

class PlainLink {
 public:
  PlainLink(const Setup& setup, double threshold) : setup_(setup), threshold_(threshold) {}

  /// Whether one trial of format 0 or 1 with two bits, two hops and the correlation receiver is in error.
  bool block_error() {
    const Signal& signal = setup_.signal;
    const int slot = trial_++ % setup_.carrier.slots_per_frame();
    const int payload = below(4);
    const int group = below(30);
    std::vector<ComplexVector> received(setup_.channel.rx_antennas, ComplexVector(12 * signal.symbols));
    add_user(signal, setup_.channel, waveform(signal, slot, group, payload), 1, received);
    for (const OtherUser& other : setup_.interferers) {
      add_user(other.signal, other.channel, waveform(other.signal, slot, (group + 1 + below(29)) % 30, below(4)),
               from_db(-other.sir_db), received);
    }
    double total = 0;
    for (ComplexVector& antenna : received) {
      for (Complex& y : antenna) total += std::norm(y += normal() * std::sqrt(from_db(-setup_.snr_db[0])));
    }
    std::array<double, 4> energies{};
    for (int candidate = 0; candidate < 4; ++candidate) {
      const ComplexVector x = waveform(signal, slot, group, candidate);
      for (const ComplexVector& antenna : received) {
        Complex hops[2];
        for (size_t n = 0; n < x.size(); ++n) hops[2 * n / x.size()] += std::conj(x[n]) * antenna[n];
        energies[candidate] += (std::norm(hops[0]) + std::norm(hops[1])) / (6 * signal.symbols);
      }
    }
    return std::ranges::max_element(energies) - energies.begin() != payload || energies[payload] / total <= threshold_;
  }

 private:
  int below(int count) { return static_cast<int>(uniform_(generator_) * count); }
  Complex normal() { return Complex(normal_(generator_), normal_(generator_)) / std::sqrt(2.0); }

  ComplexVector waveform(const Signal& signal, int slot, int group, int payload) {
    std::vector<uint8_t>& c = gold_[signal.n_id];
    if (c.empty()) c = gold_bits(signal.n_id, 8 * 14 * 20);
    const bool format0 = signal.format->name == "pucch0";
    const Complex data = Complex(payload >= 2 ? -1 : 1, payload % 2 == 1 ? -1 : 1) / std::sqrt(2.0);
    ComplexVector x;
    for (int l = 0; l < signal.symbols; ++l) {
      int shift = format0 ? std::array{0, 3, 9, 6}[payload] : 0;
      for (int m = 0; m < 8; ++m) shift += c[8 * (14 * slot + signal.start_symbol + l) + m] << m;
      for (int k = 0; k < 12; ++k) {
        x.push_back(signal.sequences->rows[group][k] * phasor(shift * k / 12.0) * (!format0 && l % 2 == 1 ? data : 1));
      }
    }
    return x;
  }

  /// Each tap is a sum of rays from random angles with Gaussian gains, which gives Jakes' spectrum.
  void add_user(const Signal& signal, const Channel& channel, const ComplexVector& x, double power,
                std::vector<ComplexVector>& received) {
    constexpr int kRays = 8;
    const double scs_hz = setup_.carrier.scs_hz();
    const double offset_us =
        channel.earliest_offset_us + uniform_(generator_) * (channel.latest_offset_us - channel.earliest_offset_us);
    for (ComplexVector& antenna : received) {
      for (const Tap& tap : channel.profile.taps) {
        ComplexVector gains(signal.symbols);
        const double first_angle = uniform_(generator_);
        for (int ray = 0; ray < kRays; ++ray) {
          const Complex step =
              phasor(channel.doppler_hz * std::cos(kPi * (ray + first_angle) / kRays) * 15 / 14 / scs_hz);
          Complex gain = normal() * std::sqrt(power * tap.power / kRays);
          for (Complex& sum : gains) sum += gain *= step;
        }
        const double delay = (tap.delay_ns * 1e-9 + offset_us * 1e-6) * scs_hz;
        const Complex step = phasor(-delay);
        for (int l = 0; l < signal.symbols; ++l) {
          Complex h = gains[l] * phasor(2 * l < signal.symbols ? 0 : -12 * signal.second_prb * delay);
          for (int k = 0; k < 12; ++k, h *= step) antenna[12 * l + k] += h * x[12 * l + k];
        }
      }
    }
  }

  const Setup& setup_;
  double threshold_;
  int trial_ = 0;
  std::map<int, std::vector<uint8_t>> gold_;
  boost::random::mt19937 generator_;
  boost::random::normal_distribution<> normal_;
  boost::random::uniform_01<> uniform_;
};

}  // namespace

TEST_CASE("the tuned path agrees with a plain reference", "[slow]") {
  const std::string rest =
      GENERATE("signal: {type: pucch0, symbols: 2}\nsnr_db: -5", "signal: {type: pucch1, symbols: 8}\nsnr_db: -11",
               "signal: {type: pucch0, symbols: 2}\nsnr_db: 10\ninterferers: [{sir_db: -2, channel: {timing_offset_us: "
               "{uniform: [0, 1]}}}]",
               "signal: {type: pucch1, symbols: 4}\nsnr_db: 0\ninterferers: [{sir_db: -4, signal: {n_id: 9}, channel: "
               "{model: PedA}}]");
  const Scenario scenario = parse_scenario(
      "carrier: {scs_khz: 30, prbs: 5}\nsignal.bits: 2\nsignal.hopping: intra-slot\nsignal.group: random\nstop: "
      "{trials: 3e5}\n"
      "channel: {model: VehA, doppler_hz: 1500, rx_antennas: 2, timing_offset_us: 0.3, domain: frequency}\n" +
          rest,
      "reference.yaml");
  Cluster alone;
  const std::atomic<bool> never;
  RunState state = start_run(scenario);
  Engine(alone, 1, never).run(state);
  const RatioSums tuned = state.curves[0].points[0].tally.sums(kBler);

  constexpr int kTrials = 30'000;
  PlainLink plain(scenario.curves[0].setup, state.curves[0].method.thresholds[0][0].value);
  double errors = 0;
  for (int trial = 0; trial < kTrials; ++trial) errors += plain.block_error() ? 1 : 0;
  const double p = tuned.ratio();
  CHECK(p > 0.1);  // enough errors to see a loss of 0.15 dB
  CHECK(std::abs(errors / kTrials - p) < test::kSigmas * std::sqrt(p * (1 - p) * (1.0 / kTrials + 1 / tuned.n)));
}
