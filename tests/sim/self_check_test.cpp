#include "sim/results/self_check.h"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "short_runs.h"

using namespace pucchsim;

namespace {

/// A result whose points at 0, 1, 2, ... dB have these counts of 100 000.
Result result_with(const std::map<Metric, std::vector<double>>& events) {
  const size_t points = events.begin()->second.size();
  const Scenario scenario = parse_scenario(
      "name: mine\nsignal.type: pucch1\nreceiver.dtx_to_ack: off\nsnr_db: '0:" + std::to_string(points - 1) + "'",
      "test.yaml");
  RunState state = start_run(scenario);
  for (size_t p = 0; p < points; ++p) {
    Tally& tally = state.curves[0].points[p].tally = {100'000, {UserTally()}};
    for (const auto& [metric, counts] : events) {
      tally.users[0].sums[metric].add(1, 1, counts[p]);
      tally.users[0].sums[metric].add(0, 1, 1e5 - counts[p]);
    }
  }
  return summarise(scenario, state);
}

}  // namespace

TEST_CASE("an impossible figure is an internal error that names the curve") {
  CurveResult curve = result_with({{kBler, {100, 10}}}).curves[0];
  CHECK_NOTHROW(require_possible(curve));
  MetricResult& rate = curve.points[1].metrics.at(kBler);
  rate.*GENERATE(&Estimate::low, &Estimate::value, &Estimate::high) = GENERATE(-0.1, 88.0, NAN, HUGE_VAL);
  CHECK_THROWS_MATCHES(require_possible(curve), std::logic_error,
                       Catch::Predicate<std::logic_error>([](const std::logic_error& error) {
                         return std::string_view(error.what()).starts_with("mine: bler at 1 dB is impossible");
                       }));
}

TEST_CASE("so is one among the figures of a study") {
  const auto with = [](double value) { return Json{{"levels", {{{"value", value}, {"low", 1}, {"high", nullptr}}}}}; };
  CHECK_NOTHROW(require_possible(with(1.5), "mine"));
  CHECK_THROWS_WITH(require_possible(with(GENERATE(0.5, NAN)), "mine"), Catch::StartsWith("mine: "));
}

TEST_CASE("a curve that rises beyond chance gets a warning, and a floor does not") {
  const auto rises = [](const std::vector<double>& errors) {
    return rising_curve_warning(result_with({{kBler, errors}}).curves[0]);
  };
  CHECK_THAT(rises({900, 20, 60, 160}).value_or(""),
             Catch::StartsWith("mine: bler rises with the SNR, from 0.0002 at 1 dB"));
  CHECK_FALSE(rises({900, 100, 130, 110}));
  CHECK_FALSE(rises({900, 0, 3, 0}));
  CHECK_THAT(result_with({{kBler, {20, 200}}}).warnings.at(0), Catch::Contains("rises with the SNR"));
}

TEST_CASE("NACK to ACK meets its target from where it stays met, and only where ACKs are detected") {
  const auto needed = [](const std::vector<double>& false_acks, const std::vector<double>& missed) {
    return result_with({{kNackToAck, false_acks}, {kAckMissed, missed}}).curves[0].required_snr_db.at(kNackToAck);
  };
  const std::vector<double> hump = {50, 400, 200, 50, 20};
  CHECK(needed(hump, {99'000, 60'000, 30'000, 5000, 500}).value.value_or(0) == Approx(2.5).margin(0.1));
  CHECK_FALSE(needed(hump, {99'000, 98'000, 90'000, 55'000, 9000}).value);
  CHECK_FALSE(needed(hump, {99'000, 99'000, 99'000, 99'000, 99'000}).high);
}
