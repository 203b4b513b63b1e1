#include "sim/studies/comparison_run.h"

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "sim/studies/verdict.h"

namespace pucchsim {

void complete_rankings(std::vector<Ranking>& rankings, const Scenario& scenario, const RunState& state, Result& result,
                       ThreadPool& pool, const std::atomic<bool>& cancel, const TitledSimulate& simulate) {
  for (Ranking& ranking : rankings) {
    for (RankedSet& set : ranking.sets) {
      set.pairs = study_pairs(scenario.curves[set.curve], state.curves[set.curve], ranking.metric,
                              operating_point_db(ranking, result), pool, cancel, [&](RunState& pairs) {
                                result.partial = result.partial || !simulate(pairs, "pairs of " + set.name);
                                return !result.partial;
                              });
    }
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
