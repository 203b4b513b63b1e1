#include "papr/study_support.h"
#include "sim/studies/papr/transmit_power.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

const std::atomic<bool> kNeverCancelled = false;

std::vector<LargestPower> powers_of(const std::string& yaml) {
  ThreadPool pool(2);
  return largest_powers(parse_scenario(yaml, "test.yaml", {.needs_snr = false}).curves, pool, {kNeverCancelled});
}

}  // namespace

// The figures are those of a model that was written apart from this program: Rapp with p = 2, a 20 MHz channel at
// 15 kHz, and whole slots with the DMRS of all groups on symbols 2 and 11.
TEST_CASE("the calibration and the largest powers agree with an independent model", "[slow]") {
  constexpr double kToleranceDb = 0.2;
  constexpr double kAlways = 25.88;  // met even 0.1 dB below saturation
  struct Case {
    std::string signal;
    Limit binding;
    std::array<double, 4> dbm;  // for ACLR, EVM, in-band emission and the mask
  };
  const std::string shaped = "modulation: pi2bpsk, fdss: 0.28, sequences: nr-type2, group: random, ";
  const Case cases[] = {{"prbs: 8, prb: 48, group: random", Limit::inband, {kAlways, kAlways, 24.35, kAlways}},
                        {"prbs: 64, group: random", Limit::aclr, {22.08, kAlways, 24.22, 23.25}},
                        {"prbs: 64, modulation: 16qam, group: random", Limit::aclr, {21.55, 23.91, 22.89, 22.85}},
                        {"prbs: 8, prb: 48, waveform: cp-ofdm", Limit::inband, {kAlways, 23.17, 22.65, kAlways}},
                        {shaped + "prbs: 8, prb: 48", Limit::saturation, {kAlways, kAlways, kAlways, kAlways}},
                        {shaped + "prbs: 64", Limit::saturation, {kAlways, kAlways, kAlways, kAlways}}};
  ThreadPool pool(2);
  const Monitor monitor{kNeverCancelled};
  const double saturation_dbm = Saturations(pool, monitor).dbm({.model = AmplifierModel::rapp});
  CHECK(saturation_dbm == Approx(25.98).margin(kToleranceDb));
  for (const Case& known : cases) {
    INFO(known.signal);
    const Setup setup = setup_of("carrier: {prbs: 106}\namplifier: {model: rapp, trials: 16}\nsignal: {type: pusch, " +
                                 known.signal + "}");
    TrialRunner runner(setup, pool, monitor);
    AmplifierBench bench(runner, saturation_dbm, SampledBand::allocation);
    const LargestPower power = largest_power(bench);
    CHECK(power.limited_by == known.binding);
    CHECK(present(power.dbm).value == Approx(std::ranges::min(known.dbm)).margin(kToleranceDb));
    for (size_t i = 0; i < known.dbm.size(); ++i) {
      const double dbm = saturation_dbm - present(required_backoff(bench, kMeasuredLimits[i])).value;
      CHECK(dbm == Approx(known.dbm[i]).margin(kToleranceDb));
    }
  }
}

TEST_CASE("sampling near the allocation gives the power of the whole channel") {
  const std::string signal = GENERATE("pucch0, symbols: 2", "pucch2, prbs: 3, bits: 22, prb: 49",
                                      "pusch, symbols: 3, prbs: 2, modulation: pi2bpsk, fdss: 0.28");
  const std::string yaml =
      "papr: {trials: 16}\namplifier: {saturation_dbm: 29, backoff_db: 2, trials: 16}\n"
      "signal: {type: " +
      signal + "}";
  const LargestPower whole = present(study(yaml).amplifier).power;
  const LargestPower near = powers_of(yaml).front();
  CHECK(near.limited_by == whole.limited_by);
  CHECK(present(near.dbm).value == Approx(present(whole.dbm).value).margin(noise_of(present(whole.dbm))));
}

TEST_CASE("the worse hop sets the power, and repetitions leave it alone") {
  const std::vector<LargestPower> powers = powers_of(
      "signal: {type: pucch3, bits: 40, prbs: 4, symbols: 8, group: random}\n"
      "amplifier: {saturation_dbm: 26, trials: 32}\n"
      "cases: {edge: {}, inner: {signal.prb: 24}, repeated: {signal.slots: 8}, "
      "hops: {signal: {prb: 24, second_prb: 0, slots: 4, hopping: inter-slot}}}");
  const Estimate edge = present(powers[0].dbm);
  CHECK(powers[0].limited_by == Limit::mask);
  CHECK(present(powers[1].dbm).low > edge.high + 0.5);
  CHECK(present(powers[2].dbm).value == edge.value);
  CHECK(present(powers[3].dbm).value == Approx(edge.value).margin(std::sqrt(2) * noise_of(edge)));
}

TEST_CASE("the mask has the steps of TS 38.101-1") {
  const auto limit_at = [](double mhz, double offset_mhz) {
    double limit = HUGE_VAL;
    for (const MaskBand& band : spectrum_mask({1e6 * mhz})) {
      const double hz = -1e6 * (mhz / 2 + offset_mhz);
      if (band.from_hz < hz && hz < band.to_hz) limit = band.limit_dbm - to_db((band.to_hz - band.from_hz) / 1e6);
    }
    return limit;  // in 1 MHz
  };
  CHECK(limit_at(20, 0.01) == Approx(-13 - to_db(0.2)));
  CHECK(limit_at(50, 0.99) == Approx(-24 - to_db(0.03)));
  CHECK(limit_at(20, 4.9) == Approx(-10));
  CHECK(limit_at(20, 19.9) == Approx(-13));
  CHECK(limit_at(20, 24.9) == Approx(-25));
  CHECK(limit_at(20, 25.1) == HUGE_VAL);
}
