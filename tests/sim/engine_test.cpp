#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "receivers/correlation.h"
#include "sim/results/result_file.h"

using namespace pucchsim;

TEST_CASE("the closed-form threshold agrees with the gamma and beta laws") {
  for (const int branches : {1, 4, 300}) {
    const double known = orthogonal_threshold(0.02, 8, branches, 0, NoisePower::known);
    CHECK(1 - std::pow(boost::math::gamma_p(branches, known), 8) == Approx(0.02));
    const double share = orthogonal_threshold(1e-3, 1, branches, 12 * branches, NoisePower::estimated);
    CHECK(boost::math::ibetac(branches, 11 * branches, share) == Approx(1e-3));
  }
  // Fisher's test of the largest of 12 periodogram lines has its 5 % point at 0.39240.
  CHECK(orthogonal_threshold(0.05, 12, 1, 12, NoisePower::estimated) == Approx(0.39240).margin(1e-5));
}

TEST_CASE("counts past 2^32 stay exact, in the engine and in the result") {
  constexpr uint64_t kDone = 70'000'000'000;  // more than 2^32 batches, too
  const Scenario scenario = parse_scenario(
      "signal: {type: pucch0}\nsnr_db: -100\nreceiver: {dtx_to_ack: off}\nstop: {trials: 70000100001}", "long.yaml");
  RunState state = start_run(scenario);
  Tally& tally = state[0].points[0].tally;
  tally.trials = kDone;
  tally.sums[kBler].add(1, 1, kDone);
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
