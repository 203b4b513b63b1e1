// Seeded random scenarios: each is either refused with a place, or runs and can be read back from its document.
#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <random>

#include "sim/engine/engine.h"
#include "sim/results/result_file.h"
#include "sim/scenario/reference.h"
#include "sim/studies/advice.h"
#include "text/input_error.h"
#include "text/words.h"

using namespace pucchsim;

namespace {

const std::vector<std::string> kSignalChoices = {"type: pucch0|pucch1|pusch",
                                                 "bits: 0|1|2",
                                                 "sr: positive|negative|random",
                                                 "symbols: 1|2|4|7|14",
                                                 "start_symbol: 0|3",
                                                 "hopping: intra-slot|inter-slot",
                                                 "slots: 2|3",
                                                 "prb: 0|1",
                                                 "prbs: 2|5|9",
                                                 "n_id: 7|1023|random",
                                                 "group_hopping: enable|disable",
                                                 "cyclic_shift: 11",
                                                 "occ: 1",
                                                 "selection: sequence",
                                                 "comb: 1",
                                                 "comb_offset: 1",
                                                 "dmrs_additional: 0|3",
                                                 "root_rule: 4q",
                                                 "modulation: pi2bpsk|16qam",
                                                 "waveform: cp-ofdm",
                                                 "sequences: nr-type2|zc|lte|pi2bpsk-1d-1bit",
                                                 "group: random|1",
                                                 "fdss: 0.28|0.5",
                                                 "fdss_on: data",
                                                 "neighbours: empty"};
const std::vector<std::string> kChannelChoices = {"model: flat|PedB|VehB|TDLC300-100|TDL-D",
                                                  "model: {delays_ns: [0, 0, 9e4], powers_db: [0, -90, 3]}",
                                                  "delay_spread_ns: 300",
                                                  "doppler_hz: 5|3000",
                                                  "correlation: high",
                                                  "timing_offset_us: -3|90|{uniform: [-100, 100]}",
                                                  "frequency_offset_hz: 100|-30000"};
const std::vector<std::string> kOtherChoices = {"carrier.scs_khz: 30|120",
                                                "channel.rx_antennas: 2|5|16",
                                                "channel.domain: time|frequency",
                                                "stop.method: importance",
                                                "receiver.type: coherent|coherent|optimum",
                                                "receiver.estimator: ls|dft|ideal",
                                                "receiver.combiner: irc",
                                                "receiver.noise: known",
                                                "receiver.prior: channel",
                                                "receiver.timing: estimate",
                                                "receiver.time_interpolation: linear",
                                                "receiver.delay_window_us: [-1, 2]",
                                                "receiver.frequency_window_hz: [-300, 700]",
                                                "interferers.0.known: true",
                                                "sweep: {seed: [1, 2]}",
                                                "cases: {a: {}, b: {signal.type: pucch1}}"};

/// Adds random lines one by one, and keeps those that leave the scenario valid.
std::string random_scenario(std::mt19937& random) {
  const auto line_from = [&](const std::vector<std::string>& choices) {
    const std::string& choice = choices[random() % choices.size()];
    const std::vector<std::string> values = split(choice.substr(choice.find(':') + 1), '|');
    return choice.substr(0, choice.find(':')) + ": " + values[random() % values.size()] + "\n";
  };
  std::string text = "snr_db: [-100, 0, 100]\nstop.trials: 20\nsignal." + line_from({kSignalChoices.front()});
  if (text.find("pusch") == std::string::npos) text += "receiver.dtx_to_ack: off\n";
  for (int attempt = 0; attempt < 25; ++attempt) {
    const std::string user = std::array{"interferers.0.", "users.0.", "", "", "", ""}[random() % 6];
    const unsigned part = random() % 3;
    const std::string line = part == 0   ? user + "signal." + line_from(kSignalChoices)
                             : part == 1 ? user + "channel." + line_from(kChannelChoices)
                                         : line_from(kOtherChoices);
    try {
      parse_scenario(text + line, "random.yaml");
      text += line;
    } catch (const InputError& error) {
      REQUIRE_THAT(error.what(), Catch::Matches("random\\.yaml:[0-9]+: .*"));
    }
  }
  return text;
}

}  // namespace

TEST_CASE("every valid scenario gives finite results, and is the same when read back") {
  std::mt19937 random(1);
  Cluster alone;
  const std::atomic<bool> never;
  Engine engine(alone, 2, never);
  for (int round = 0; round < 80; ++round) {
    const std::string text = random_scenario(random);
    INFO(text);
    const Scenario scenario = parse_scenario(text, "random.yaml");
    for (const Scenario& again : {stored_scenario(*scenario.document, "other.json"),
                                  parse_scenario(to_yaml(*scenario.document), "other.yaml")}) {
      REQUIRE(*again.document == *scenario.document);
      for (size_t c = 0; c < scenario.curves.size(); ++c)
        REQUIRE(*again.curves.at(c).values == *scenario.curves[c].values);
    }
    Scenario advised = scenario;
    add_advice(advised);
    RunState state = start_run(scenario);
    engine.run(state);
    const Json written = Json::parse(json_text(to_json(summarise(scenario, state))));
    for (const CurveResult& curve : result_from_json(written, "result.json").curves) {
      for (const PointResult& point : curve.points) {
        REQUIRE(point.trials == 20);
        for (const auto& [metric, result] : point.metrics)
          REQUIRE((result.low <= result.value && result.value <= result.high));
      }
    }
  }
}

TEST_CASE("damaged text is read or refused, and nothing else happens") {
  std::mt19937 random(2);
  const std::string noise = " \t\n-:,.[]{}&*<#|'\"%!?0e9\xE2\xFF";
  const std::string valid = random_scenario(random) + "x-a: &a {n_id: 3}\ninterferers:\n  - signal: {<<: *a}\n";
  int refused = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string text = valid;
    for (unsigned edit = 0; edit <= random() % 3; ++edit) {
      text.replace(random() % text.size(), random() % 3, random() % 2, noise[random() % noise.size()]);
    }
    INFO(text);
    try {
      parse_scenario(text, "damaged.yaml");
    } catch (const InputError& error) {
      REQUIRE_THAT(error.what(), Catch::StartsWith("damaged.yaml"));
      ++refused;
    }
  }
  CHECK(refused > 1000);
}
