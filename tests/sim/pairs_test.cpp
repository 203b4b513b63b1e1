#include <catch2/catch.hpp>

#include "sequences/catalogue.h"
#include "short_runs.h"
#include "sim/studies/pairs/pair_study.h"
#include "support/statistics.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// Four rows of NR's set, of which the first and the last are its worst pair.
Curve beside_a_cell(const std::string& receiver) {
  SequenceSet set = load_set("nr-type1-12", {}, "");
  set.rows = {set.rows[0], set.rows[1], set.rows[2], set.rows[24]};
  set.name = "four.csv";
  return parse_scenario(
             "carrier: {scs_khz: 30, prbs: 51}\n"
             "signal: {type: pucch0, symbols: 2, hopping: intra-slot, sequences: four.csv, group: random, n_id: "
             "random}\n"
             "channel: {model: TDLC300-100, rx_antennas: 2}\n"
             "interferers: [{sir_db: 0}]\nsnr_db: 4\nstop.trials: 6e4\nreceiver: " +
                 receiver,
             "test.yaml", {.given = {set}})
      .curves.front();
}

PairStudy studied(const Curve& curve, Metric metric) {
  ThreadPool pool(2);
  const std::atomic<bool> never;
  return study_pairs(curve, finished_curve(curve.setup), metric, 4, pool, never, simulated).value();
}

MetricResult rate_of_a_plain_run(Curve curve, GroupPair pair, Metric metric) {
  curve.setup.signal.fix_group(pair.wanted);
  curve.setup.interferers[0].signal.fix_group(pair.interferer);
  curve.setup.seed = 2;
  return summarise(curve, finished_curve(curve.setup)).points[0].metrics.at(metric);
}

}  // namespace

TEST_CASE("each pair has the rate of a run of its own, threshold included", "[slow]") {
  const auto [receiver, method] =
      GENERATE(table<std::string, std::string>({{"{dtx_to_ack: off}", "closed form"},
                                                {"{dtx_to_ack: 0.05, calibration: scenario}", "simulation"},
                                                {"{dtx_to_ack: 0.05, calibration: noise}", "simulation"}}));
  const Curve curve = beside_a_cell(receiver);
  const PairStudy study = studied(curve, kAckMissed);
  CHECK(study.method == method);
  REQUIRE(study.pairs.size() == 12);
  double highest = 0;
  double of_worst = 0;
  for (size_t i = 0; i < study.pairs.size(); ++i) {
    const MetricResult plain = rate_of_a_plain_run(curve, study.pairs[i], kAckMissed);
    // The noise of a rate grows no faster than the rate.
    const double noise = std::sqrt(study.noise_variance) * std::max(plain.value / study.mean, 1.0);
    INFO(receiver << ", pair " << i);
    CHECK(std::abs(study.rates[i] - plain.value) < kSigmas * std::hypot((plain.high - plain.low) / 3.92, noise));
    highest = std::max(highest, plain.low);
    if (i == study.worst) of_worst = plain.high;
  }
  CHECK(of_worst > highest);
  CHECK(study.worst_pair().wanted + study.worst_pair().interferer == 3);
  const double percentile = study.percentile_95.value_or(study.mean);
  CHECK((study.mean <= percentile && percentile <= study.worst_rate));
}

TEST_CASE("a race that is interrupted gives nothing") {
  const Curve curve = beside_a_cell("{dtx_to_ack: 0.05}");
  ThreadPool pool(1);
  const std::atomic<bool> never;
  CHECK_FALSE(study_pairs(curve, finished_curve(curve.setup), kBler, 4, pool, never, [](RunState&) { return false; }));
}
