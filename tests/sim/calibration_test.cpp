#include "sim/engine/calibration.h"

#include <catch2/catch.hpp>

#include "short_runs.h"
#include "sim/link/counting/calibration_link.h"
#include "support/statistics.h"

using namespace pucchsim;
using namespace pucchsim::test;

TEST_CASE("the bins of a detection metric rise with it, and hold it to 0.4 %") {
  int last = std::numeric_limits<int>::min();
  for (const float metric : {-1e6F, -3.F, -1e-9F, 1e-9F, 0.25F, 0.251F, 7.F, 1e9F}) {
    const int bin = metric_bin(metric);
    CHECK(std::exchange(last, bin) < bin);
    CHECK((bin_edge(bin) <= metric && metric <= bin_edge(bin + 1)));
    CHECK(bin_edge(bin + 1) - bin_edge(bin) <= std::abs(metric) / 256 * 1.001);
  }
}

TEST_CASE("a calibration finds the threshold of the closed form, and knows how well") {
  // One bit of format 1 is the larger of two independent exponentials, and half of the false bits are ACKs.
  const double target = GENERATE(0.1, 1e-3);
  const CurveState curve =
      finished_curve(setup_of("signal: {type: pucch1, symbols: 4}\nsnr_db: 0\nreceiver: {noise: known, dtx_to_ack: " +
                              std::to_string(target) + "}"));
  const Threshold& found = curve.method.thresholds[0][0];
  const auto rate_at = [](double threshold) { return (1 - std::pow(1 - std::exp(-threshold), 2)) / 2; };
  const double deviation = (rate_at(found.low) - rate_at(found.high)) / 4;
  CHECK((0 < deviation && deviation < 0.02 * target));
  CHECK(std::abs(rate_at(found.value) - target) < kSigmas * deviation);
  CHECK(std::ranges::is_sorted(found.ladder));
}

TEST_CASE("curves share a calibration where their thresholds must be equal, and only there") {
  const auto points_of_calibrations = [](const std::string& more) {
    std::vector<size_t> points;
    const Scenario scenario = parse_scenario("signal: {type: pucch1}\nsnr_db: [0, 3, 6]\n" + more, "test.yaml");
    for (const CurveState& calibration : start_run(scenario).calibrations) points.push_back(calibration.points.size());
    return points;
  };
  using Points = std::vector<size_t>;
  CHECK(points_of_calibrations("sweep: {channel.model: [flat, PedB], signal.n_id: [1, 2], seed: [1, 2]}") == Points{1});
  CHECK(points_of_calibrations("sweep: {channel.rx_antennas: [1, 2]}") == Points{1, 1});
  CHECK(points_of_calibrations("interferers: [{sir_db: 3}]\nsweep: {receiver.calibration: [noise, scenario]}") ==
        Points{1, 3});
  CHECK(points_of_calibrations("receiver.dtx_to_ack: off").empty());
}

TEST_CASE("coded curves share a calibration across flat sets and filters") {
  const auto calibrations = [](const std::string& sweep) {
    return start_run(parse_scenario("signal: {type: pucch3, bits: 4}\nsnr_db: 0\nsweep: " + sweep, "test.yaml"))
        .calibrations.size();
  };
  CHECK(calibrations("{signal.sequences: [nr-type1-12, lte-12], signal.group: [0, 7], signal.fdss: [0.1, 0.28]}") == 1);
  CHECK(calibrations("{signal.data_id: [5], signal.n_id: [1, 2]}") == 1);
  CHECK(calibrations("{signal.n_id: [1, 2]}") == 2);  // it scrambles the codewords
  CHECK(calibrations("{signal.fdss: [0, 0.28]}") == 2);
  CHECK(calibrations("{signal.sequences: [nr-type1-12, nr-type2-12]}") == 2);
}

TEST_CASE("a calibration is as long as the longest of its curves calls for") {
  const auto trials_for = [](const std::string& max_trials) {
    const RunState state = start_run(parse_scenario(
        "signal: {type: pucch3, bits: 4}\nsnr_db: 0\nsweep: {stop.trials: " + max_trials + "}", "test.yaml"));
    REQUIRE(state.calibrations.size() == 1);
    return calibration_trials(state.calibrations.front());
  };
  CHECK(trials_for("[100]") == 20'000);  // 400 false alarms
  CHECK(trials_for("[100, 15000]") == 40'000);
  CHECK(trials_for("[1e5]") == trials_for("[1e15]"));
  CHECK(trials_for("[1e15]") >= 125'000);
}

TEST_CASE("a CRC that holds false alarms under the target leaves no threshold in the way") {
  const CurveState curve =
      finished_curve(setup_of(std::string("signal: {type: pucch2, bits: 22, prbs: 3}\nsnr_db: 0\nstop.trials: "
                                          "16\nreceiver: {dtx_to_ack: 0.3, estimator: ") +
                              GENERATE("ls}", "lmmse}")));
  CHECK(curve.method.thresholds[0][0].value == 0);
}
