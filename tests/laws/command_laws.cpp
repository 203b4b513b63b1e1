#include <fmt/core.h>
#include <pucchsim/pucchsim.h>

#include <nlohmann/json.hpp>

#include "laws/laws.h"
#include "sim/results/result_file.h"
#include "sim/scenario/keys/reference.h"
#include "sim/studies/advice.h"
#include "sim/studies/comparison_run.h"
#include "sim/studies/comparison_scenario.h"
#include "sim/studies/papr/papr_file.h"
#include "text/input_error.h"

namespace pucchsim::laws {
namespace {

Verdict unless(bool holds, const std::string& violation) {
  return {true, holds ? "" : violation};
}

/// The first place in a document with a number that is not finite, or a value outside its interval.
std::string impossible_figure(const Json& json, const std::string& path = "") {
  if (json.is_number_float() && !std::isfinite(json.get<double>())) return path + " is not finite";
  const auto exceeds = [&](const char* a, const char* b) {
    return json.contains(a) && json.contains(b) && json[a].is_number() && json[b].is_number() &&
           json[a].get<double>() > json[b].get<double>() + 1e-9;
  };
  if (exceeds("low", "value") || exceeds("value", "high")) return path + " lies outside its interval";
  if (!json.is_structured()) return "";
  for (const auto& item : json.items()) {
    if (std::string found = impossible_figure(item.value(), path + "/" + item.key()); !found.empty()) return found;
  }
  return "";
}

Json run_document(const Scenario& scenario, int threads) {
  RunState state = start_run(scenario);
  simulate(state, threads);
  return to_json(summarise(scenario, state));
}

/// The run checks its own figures too, and throws.
Verdict a_run_is_possible_and_repeatable(const Keys& keys) {
  const auto extreme = changed(keys, {{"snr_db", "[-100, 0, 100]"}, {"stop.trials", "40"}, {"engine.path", ""}});
  if (!extreme) return {};
  Scenario scenario = scenario_of(*extreme);
  for (const Scenario& again : {stored_scenario(*scenario.document, "random.json"),
                                parse_scenario(to_yaml(*scenario.document), "random.yaml")}) {
    if (*again.document != *scenario.document || *again.curves[0].values != *scenario.curves[0].values ||
        again.curves[0].setup.receiver_of(again.curves[0].setup.user_count() - 1) !=
            scenario.curves[0].setup.receiver_of(again.curves[0].setup.user_count() - 1))
      return {true, "its document reads as another scenario"};
  }
  add_advice(scenario);
  const Json document = run_document(scenario, 1);
  result_from_json(Json::parse(json_text(document)), "result.json");
  return Verdict{true, impossible_figure(document)} +=
         unless(run_document(scenario, 3) == document, "the threads change the result");
}

Verdict papr_is_possible(const Keys& keys) {
  Keys few = {{"papr.trials", "16"}};
  const Setup setup = setup_of(keys);
  if (setup.amplifier.model != AmplifierModel::none) {
    if (radio_channel(setup.carrier).value_or(RadioChannel()).prbs != setup.carrier.prbs) return {};
    few["amplifier.trials"] = "16";
    if (!keys.contains("amplifier.backoff_db")) few["amplifier.backoff_db"] = "2";
    if (!keys.contains("amplifier.saturation_dbm")) few["amplifier.saturation_dbm"] = "26";  // a calibration takes long
  }
  const Scenario scenario = scenario_of(changed(keys, few).value());
  const Signal& signal = scenario.curves[0].setup.signal;
  if (!signal.is_ever_sent()) return {};
  ThreadPool pool(1);
  const std::atomic<bool> never;
  const PaprResult result = study_papr(scenario, pool, {never});
  Verdict verdict{true, impossible_figure(papr_document(scenario, result))};
  for (const auto& figures : {result.curves[0].envelope.data, result.curves[0].envelope.reference}) {
    if (!figures) continue;
    // No peak exceeds that of all subcarriers in phase.
    verdict +=
        unless(figures->papr_db.largest <= to_db(12 * signal.prbs) + 0.01, "a PAPR exceeds the number of subcarriers");
    verdict +=
        unless(figures->cm_db.value <= figures->largest_cm_db + 0.01, "the cubic metric exceeds that of every symbol");
    verdict += unless(std::ranges::is_sorted(figures->papr_db.ccdf, std::greater(),
                                             [](const CcdfPoint& p) { return p.share_above.value; }),
                      "a CCDF rises");
  }
  if (const std::optional<AmplifierStudy>& study = result.curves[0].amplifier; study && study->power.dbm) {
    const double dbm = study->power.dbm->value;
    verdict += unless(dbm <= setup.amplifier.cap_dbm.value_or(dbm), "the power exceeds its cap");
    for (const auto& [limit, backoff_db] : study->required_db) {
      verdict += unless(backoff_db && dbm <= study->power.saturation_dbm - backoff_db->value + 0.02,
                        "the largest power breaks a limit");
    }
  }
  return verdict;
}

/// A few rows of a set, which keep a race short.
SequenceSet first_rows(SequenceSet set, const std::string& name, int first, int count) {
  set.rows = {set.rows.begin() + first, set.rows.begin() + first + count};
  set.name = name;
  return set;
}

std::string comparison_violation(const Keys& keys, const Effort& effort) {
  const Setup setup = setup_of(keys);
  const int rows = 3 * setup.signal.rows_per_group();
  ScenarioOptions options{
      .settings = {fmt::format("stop.trials={}", 2 * effort.trials), fmt::format("seed={}", effort.seed)},
      .sets = {"a.csv", "b.csv"}};
  options.given = {first_rows(*setup.signal.sequences, "a.csv", 0, rows),
                   first_rows(*setup.signal.sequences, "b.csv", rows, rows)};
  const Scenario scenario = comparison_scenario(
      [&](const ScenarioOptions& all) { return parse_scenario(text_of(keys), "random.yaml", all); }, options);
  const Metric metric = ranking_metric(scenario, "");
  RunState state = paired_run(scenario, metric, 2);
  simulate(state);
  Result result = summarise(scenario, state);
  std::vector<Ranking> rankings = rank_sets(scenario, result, state, 2);
  ThreadPool pool(1);
  const std::atomic<bool> never;
  complete_rankings(rankings, scenario, state, result, pool, never, [](RunState& pairs, const std::string&) {
    simulate(pairs);
    return true;
  });
  for (const RankedSet& set : rankings[0].sets) {
    if (!set.pairs) continue;
    const PairStudy& pairs = *set.pairs;
    if (pairs.worst_rate < std::max(pairs.mean, pairs.percentile_95.value_or(0)))
      return "the worst pair is better than others";
    // Thresholds of their own give the pairs other rates than one for all does, by as much as their interference
    // differs.
    const double allowance = from_db(setup.receiver.dtx_to_ack                   ? 1
                                     : pairs.method == "approximate closed form" ? 0.5
                                                                                 : 0);
    const double margin = normal_quantile(0.975) * std::sqrt(pairs.noise_variance / pairs.rates.size());
    const MetricResult mean{{pairs.mean, pairs.mean - margin, pairs.mean + margin}};
    const MetricResult& all = result.curves[set.curve].points[0].metrics.at(metric);
    if (exceeds(mean, all, effort.deviations, allowance) || exceeds(all, mean, effort.deviations, allowance))
      return fmt::format("the pairs' mean is {:.3g} by {}, and the rate over all groups {:.3g}", pairs.mean,
                         pairs.method, all.value);
  }
  return impossible_figure(comparison_document(rankings, result));
}

Verdict the_pairs_agree_with_all_groups(const Keys& keys) {
  // In a race, all other cells share one group; over all groups, each draws its own.
  auto compared = changed(keys, {{"interferers.1", ""},
                                 {"interferers.2", ""},
                                 {"signal.group", ""},
                                 {"interferers.0.signal.group", ""},
                                 {"channel.domain", "frequency"},
                                 {"amplifier", ""},
                                 {"engine.path", ""}});
  if (!compared) return {};
  const Setup setup = setup_of(*compared);
  if (setup.interferers.empty() || !setup.signal.is_ever_sent() || setup.grid_elements() * setup.user_count() > 1500 ||
      setup.signal.group_count() < 6)
    return {};
  (*compared)["snr_db"] = fmt::format("{:g}", telling_snrs_db(*compared).front());
  try {
    return confirmed([&](const Effort& effort) { return comparison_violation(*compared, effort); });
  } catch (const InputError&) {
    return {};  // a user's own rows cannot stand in for every set, such as one that hops its sequences
  }
}

/// The same trials through the library, one at a time as a user's captures come.
Verdict the_library_receives_as_a_run_does(const Keys& keys) {
  constexpr int kTrials = 64;
  const auto plain = changed(keys, {{"engine.path", "grid"}, {"stop.method", "plain"}, {"snr_db", "0"}});
  if (!plain) return {};
  Setup setup = setup_of(*plain);
  if (traits_of(setup.receiver).needs_true_channel || !setup.signal.is_ever_sent()) return {};
  const api::Link link({.yaml = text_of(*plain)});
  const api::Batch batch = link.draw({.trials = kTrials, .snr_db = 0, .seed = 1});
  api::Decisions decided;
  try {
    decided = link.receive(batch.observation);
  } catch (const api::InputError& error) {
    return unless(std::string(error.what()).find("is drawn in each trial") != std::string::npos, error.what());
  }
  const size_t bits = link.layout().bits;
  const auto same_bits = [&](const std::vector<uint8_t>& a, const std::vector<uint8_t>& b, size_t trial) {
    return std::equal(&a[trial * bits], &a[trial * bits] + bits, &b[trial * bits]);
  };
  const PointResult& point = measure(setup, {0}, {kTrials, 0, 1}).points[0];
  const float threshold = point.threshold.value_or(-HUGE_VALF);
  int errors = 0;
  for (size_t trial = 0; trial < kTrials; ++trial)
    errors += decided.metric[trial] > threshold && same_bits(decided.bits, batch.payload, trial) ? 0 : 1;
  Verdict verdict = unless(errors == point.metrics.at(kBler).events,
                           fmt::format("{} errors, and {} in a run", errors, point.metrics.at(kBler).events));
  verdict = unless_users_collide(verdict, *plain);

  api::Observation silent = batch.observation;
  std::ranges::fill(silent.received, 0);
  std::ranges::fill(silent.idle_energy, 0);
  const std::vector<float> of_zeros = link.receive(silent).metric;
  const float least = setup.receiver.dtx_to_ack ? threshold : 1e3;
  verdict += unless(std::ranges::all_of(of_zeros, [&](float metric) { return metric <= least; }),
                    "a grid of zeros is detected");

  // LMMSE without a code, and the optimum, are told that the channel's mean gain is 1.
  const bool knows_gain = !setup.signal.payload().is_coded() &&
                          (traits_of(setup.receiver).is_bound || (traits_of(setup.receiver).gives_estimate &&
                                                                  setup.receiver.estimator == EstimatorType::lmmse));
  for (const float scale : {0x1p-14F, 0x1p14F}) {
    if (knows_gain) break;
    api::Observation scaled = batch.observation;
    for (std::complex<float>& element : scaled.received) element *= scale;
    for (float& energy : scaled.idle_energy) energy *= scale * scale;
    if (scaled.noise_power) *scaled.noise_power *= scale * scale;
    const api::Decisions again = link.receive(scaled);
    for (size_t trial = 0; trial < kTrials; ++trial) {
      const bool same_metric =
          again.metric[trial] == decided.metric[trial] ||
          std::abs(again.metric[trial] - decided.metric[trial]) <= 1e-3 * std::abs(decided.metric[trial]);
      verdict += unless(same_metric && same_bits(again.bits, decided.bits, trial),
                        fmt::format("the scale {:g} changes a decision", scale));
    }
  }
  return verdict;
}

}  // namespace

std::vector<Law> command_laws() {
  return {{"a run is possible and repeatable", a_run_is_possible_and_repeatable},
          {"papr is possible", papr_is_possible},
          {"the pairs agree with all groups", the_pairs_agree_with_all_groups},
          {"the library receives as a run does", the_library_receives_as_a_run_does}};
}

}  // namespace pucchsim::laws
