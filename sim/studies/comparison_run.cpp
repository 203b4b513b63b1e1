#include "sim/studies/comparison_run.h"

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "sim/studies/papr/transmit_power.h"
#include "sim/studies/verdict.h"

namespace pucchsim {
namespace {

void take_powers(Ranking& ranking, const std::vector<LargestPower>& powers) {
  const auto has_power = [&](const RankedSet& set) { return !powers.empty() && powers[set.curve].dbm; };
  if (!std::ranges::all_of(ranking.sets, has_power)) return;
  const auto dbm_of = [&](const RankedSet& set) { return powers[set.curve].dbm.value_or(Estimate()).value; };
  for (RankedSet& set : ranking.sets) {
    set.power = powers[set.curve];
    set.backoff_saved_db = dbm_of(set) - dbm_of(ranking.sets.front());
  }
}

}  // namespace

void complete_rankings(std::vector<Ranking>& rankings, const Scenario& scenario, const RunState& state, Result& result,
                       ThreadPool& pool, const std::atomic<bool>& cancel, const TitledSimulate& simulate) {
  const std::vector<LargestPower> powers = largest_powers(scenario.curves, pool, {cancel});
  for (Ranking& ranking : rankings) {
    take_powers(ranking, powers);
    for (RankedSet& set : ranking.sets) {
      set.pairs = study_pairs(scenario.curves[set.curve], state.curves[set.curve], ranking.metric,
                              operating_point_db(ranking, result), pool, cancel, [&](RunState& pairs) {
                                result.partial = result.partial || !simulate(pairs, "pairs of " + set.name);
                                return !result.partial;
                              });
    }
    result.partial = result.partial || powers.empty();
    rank_worst_pairs(ranking);
    const Setup& setup = scenario.curves[ranking.sets.front().curve].setup;
    ranking.summary = result.partial ? "The comparison was interrupted." : ranking_summary(ranking, result, setup);
    ranking.caveats = ranking_caveats(ranking, setup);
  }
}

Json comparison_document(const std::vector<Ranking>& rankings, const Result& result) {
  Json document = file_header("comparison");
  for (const Ranking& ranking : rankings) document["rankings"].push_back(to_json(ranking, result));
  document.update(to_json(result));
  return document;
}

}  // namespace pucchsim
