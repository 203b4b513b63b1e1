// The figures of the spectral-shaping and low-PAPR studies.
// Tolerances are the precision of the published figure plus this run's own noise.
#include <fmt/core.h>

#include "papr/study_support.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

PaprCurve pi2bpsk_study(int prbs, double fdss, int trials) {
  return study(
      fmt::format("signal: {{type: pusch, modulation: pi2bpsk, prbs: {}, fdss: {}, dmrs_additional: 0}}\n"
                  "papr: {{trials: {}, nfft: 256}}",
                  prbs, fdss, trials));
}

void check_level(const Distribution& distribution, double share, double published, double precision) {
  const Estimate level = level_at(distribution, share);
  CHECK(level.value == Approx(published).margin(precision + noise_of(level)));
}

}  // namespace

TEST_CASE("spectral-shaping study: the FDSS table", "[slow]") {
  struct Row {
    double a;
    std::array<double, 2> power_db;
    double max_db;
    double min_db;
    std::array<double, 2> variance_db2;
  };
  const Row rows[] = {{0.12, {3.57, 3.85}, 1.75, -2.51, {2.45, 2.34}},
                      {0.20, {2.61, 2.82}, 2.59, -4.77, {7.25, 6.93}},
                      {0.28, {1.91, 1.94}, 3.23, -7.76, {15.82, 15.12}},
                      {0.36, {1.54, 1.59}, 3.71, -12.06, {31.2, 29.84}}};
  for (const Row& row : rows) {
    for (const int prbs : {1, 2}) {
      CAPTURE(row.a, prbs);
      const PaprCurve curve = pi2bpsk_study(prbs, row.a, 2000);
      check_level(present(curve.envelope.data).sample_power_db, 1e-4, row.power_db[prbs - 1], 0.03);
      const Fluctuation window = present(curve.window);
      CHECK(window.max_db == Approx(row.max_db).margin(0.01));
      CHECK(window.min_db == Approx(row.min_db).margin(0.01));
      CHECK(window.variance_db2 == Approx(row.variance_db2[prbs - 1]).margin(0.01));
    }
  }
}

TEST_CASE("spectral-shaping study: each figure of the fluctuation lies within half a percentile of its mark") {
  const auto check_mark = [](const Distribution& distribution, double published) {
    CAPTURE(published);
    // The distribution has steps, so the points on either side of the figure must enclose the mark.
    const double rounding = 0.005 * published;
    const auto beyond = [&](double level) {
      return std::ranges::lower_bound(distribution.ccdf, level, {}, &CcdfPoint::level);
    };
    const Estimate before = std::prev(beyond(published - rounding))->share_above;
    const Estimate after = beyond(published + rounding)->share_above;
    CHECK(before.value + noise_of(before) >= 0.045);
    CHECK(after.value - noise_of(after) <= 0.055);
  };
  for (const int prbs : {1, 2}) {
    const SymbolFigures data = present(pi2bpsk_study(prbs, 0, 4000).envelope.data);
    check_mark(data.peak_db, prbs == 1 ? 4.52 : 5.38);
    check_mark(data.depth_db, prbs == 1 ? 13.5 : 14.22);
    check_mark(data.variance_db2, prbs == 1 ? 41.09 : 29.21);
  }
}

TEST_CASE("low-PAPR study: Zadoff-Chu against pi/2-BPSK data under FDSS") {
  for (const int prbs : {8, 15}) {
    const EnvelopeStudy envelope =
        study(fmt::format("signal: {{type: pusch, modulation: pi2bpsk, prbs: {}, comb: 1, symbols: 4, fdss: 0.28, "
                          "group: random}}\npapr: {{trials: 1500}}",
                          prbs))
            .envelope;
    check_level(present(envelope.data).papr_db, 0.01, prbs == 8 ? 2.14 : 2.22, 0.02);
    CHECK(present(envelope.reference).papr_db.largest == Approx(prbs == 8 ? 3.71 : 4.12).margin(0.006));
  }
}

TEST_CASE("low-PAPR study: the CP-OFDM DMRS with one sequence, and with one for each CDM group", "[slow]") {
  const auto [mimo, published_db] =
      GENERATE(table<std::string, double>({{"reference: dmrs-type1", 13.5},
                                           {"reference: dmrs-type2", 14.9},
                                           {"reference: dmrs-type2, c_init: rel16", 11.1}}));
  CAPTURE(mimo);
  const EnvelopeStudy envelope =
      study(
          "carrier: {prbs: 106}\nsignal: {type: pusch, waveform: cp-ofdm, prbs: 100, symbols: 2}\n"
          "papr: {trials: 2500, nfft: 9600}\nmimo: {" +
          mimo + "}")
          .envelope;
  check_level(present(envelope.data).papr_db, 0.01, 11.1, 0.05);
  check_level(present(envelope.reference).papr_db, 0.01, published_db, 0.05);
}

TEST_CASE("many subcarriers have the cubic metric and the sample powers of Gaussian noise") {
  const SymbolFigures data =
      present(study("signal: {type: pusch, waveform: cp-ofdm, prbs: 50, dmrs_additional: 0}\npapr: {trials: 128}")
                  .envelope.data);
  // For QPSK on L subcarriers, the mean of abs(x)^6 is 6 - 9 / L + 4 / L^2.
  CHECK(data.cm_db.value == Approx((to_db(6 - 9 / 600.0) - 1.52) / 1.56).margin(noise_of(data.cm_db)));
  check_level(data.sample_power_db, 0.01, to_db(std::log(100)), 0.01);
}
