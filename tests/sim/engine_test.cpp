#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "sim/engine/engine.h"
#include "sim/results/result_file.h"

using namespace pucchsim;

TEST_CASE("counts past 2^32 stay exact, in the engine and in the result") {
  constexpr uint64_t kDone = 70'000'000'000;  // more than 2^32 batches, too
  const Scenario scenario = parse_scenario(
      "signal: {type: pucch0}\nsnr_db: -100\nreceiver: {dtx_to_ack: off}\nstop: {trials: 70000100001}", "long.yaml");
  RunState state = start_run(scenario);
  Tally& tally = state.curves[0].points[0].tally;
  tally.trials = kDone;
  tally.users.emplace_back().sums[kBler].add(1, 1, kDone);
  Cluster alone;
  const std::atomic<bool> never;
  Engine(alone, 2, never).run(state);

  const Json point = Json::parse(json_text(to_json(summarise(scenario, state))))["curves"][0]["points"][0];
  CHECK(point["trials"] == kDone + 100'001);
  CHECK(point["metrics"]["bler"]["total"] == kDone + 100'001);
  CHECK(point["metrics"]["bler"]["events"].get<uint64_t>() - kDone == point["metrics"]["ber"]["events"]);
  CHECK(point["metrics"]["ber"]["value"].get<double>() == Approx(0.5).margin(4.5 * 0.5 / std::sqrt(1e5)));
}

TEST_CASE("the crossing follows the bend of a curve, and is not invented") {
  std::vector<CurveSample> samples;
  for (const double snr_db : {-6.0, -4.0, -2.0, 0.0, 2.0})
    samples.push_back({snr_db, std::exp(-6 * from_db(snr_db)) / 2, true});
  CHECK(crossing_db(samples, 0.01).value_or(0) == Approx(to_db(std::log(50.0) / 6)).margin(0.002));
  CHECK_FALSE(crossing_db(samples, 0.5));
  CHECK_FALSE(crossing_db(samples, 1e-9));
  samples[3].value = samples[4].value = 0;
  CHECK_FALSE(crossing_db(samples, 0.01));
}

TEST_CASE("the bound on the error of interpolation holds for steep curves and for floors") {
  const std::function<double(double)> curves[] = {
      [](double snr) { return std::exp(-6 * snr) / 2; }, [](double snr) { return std::erfc(std::sqrt(snr)) / 2; },
      [](double snr) { return std::pow(1 + 3 * snr, -2); }, [](double snr) { return std::pow(1 + snr, -4) + 0.002; }};
  for (const auto& curve : curves) {
    for (const double step_db : {1.0, 2.0, 3.0, 5.0}) {
      for (double first_db = -20; first_db < -20 + step_db; first_db += 0.3) {
        std::vector<CurveSample> samples;
        for (double snr_db = first_db; snr_db < 15; snr_db += step_db) {
          samples.push_back({snr_db, curve(from_db(snr_db)), curve(from_db(snr_db)) > 1e-4});
        }
        const double found_db = crossing_db(samples, 0.01).value_or(0);
        const double bound_db = interpolation_error_db(samples, 0.01) + 1e-3;
        INFO("curve " << &curve - curves << ", steps of " << step_db << " dB from " << first_db);
        CHECK((curve(from_db(found_db - bound_db)) > 0.01 && curve(from_db(found_db + bound_db)) < 0.01));
        if (step_db <= 2) CHECK(bound_db < 0.05);
      }
    }
  }
}
