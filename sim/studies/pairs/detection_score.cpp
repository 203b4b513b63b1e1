#include "sim/studies/pairs/detection_score.h"

#include <numeric>

#include "sim/results/crossing.h"

namespace pucchsim {
namespace {

bool meets_at_every_shift(const Signal& wanted, const Signal& other) {
  return other.n_id_rule == IdentityRule::random ||
         (other.n_id_rule == IdentityRule::fixed && wanted.n_id_rule == IdentityRule::random);
}

}  // namespace

DetectionScore::DetectionScore(const Setup& setup, Metric metric)
    : model_(setup, metric), draws_shifts_(meets_at_every_shift(setup.signal, setup.interferers.front().signal)) {
  std::vector<CurveSample> samples;
  for (const double snr_db : setup.snr_db)
    samples.push_back({snr_db, mean_rate(*setup.signal.sequences, snr_db), true});
  std::ranges::sort(samples, {}, &CurveSample::snr_db);
  const double target = setup.targets.at(std::string(metric->name));
  snr_db_ = crossing_db(samples, target).value_or((samples.back().value > target ? samples.back() : samples[0]).snr_db);
  // Up to a few times the mean rate, where the choice is made, the score is nearly in proportion to the rate.
  rate_at_half_ = 3 * mean_rate(*setup.signal.sequences, snr_db_);
}

double DetectionScore::mean_rate(const SequenceSet& set, double snr_db) const {
  constexpr int kMostRows = 64;
  const int rows = std::min(set.size(), kMostRows);
  double sum = 0;
  for (int a = 0; a < rows; ++a) {
    const RealLanes rates =
        model_.rates(in_lanes([&](int) { return set.rows[a]; }),
                     in_lanes([&](int i) { return set.rows[(a + 1 + i % std::max(rows - 1, 1)) % rows]; }), snr_db);
    sum += std::accumulate(rates.begin(), rates.end(), 0.0);
  }
  return sum / (rows * kLanes);
}

search::PairScore DetectionScore::for_search() const {
  const auto against = [this](std::span<const ComplexVector> sequences, bool /*rough*/) -> search::PairValues {
    std::vector<ElementBuffer> blocks;
    for (size_t first = 0; first < sequences.size(); first += kLanes) {
      blocks.push_back(in_lanes([&](int i) { return sequences[std::min(first + i, sequences.size() - 1)]; }));
    }
    return [this, blocks](const ComplexVector& probe, int count) {
      const ElementBuffer own = in_lanes([&](int) { return probe; });
      std::vector<float> scores;
      for (size_t block = 0; scores.size() < count; ++block) {
        const RealLanes rates =
            at_least(model_.rates(own, blocks[block], snr_db_), model_.rates(blocks[block], own, snr_db_));
        for (const float rate : rates) scores.push_back(rate / (rate + rate_at_half_));
      }
      scores.resize(count);
      return scores;
    };
  };
  return {against, draws_shifts_ ? kSubcarriersPerPrb : 1, false};
}

}  // namespace pucchsim
