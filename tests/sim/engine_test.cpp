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
