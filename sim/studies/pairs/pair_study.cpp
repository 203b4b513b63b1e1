#include "sim/studies/pairs/pair_study.h"

#include <nlohmann/json.hpp>
#include <numeric>

#include "sequences/correlation.h"
#include "sim/results/result_file.h"
#include "sim/results/self_check.h"

namespace pucchsim {
namespace {

size_t pair_count(const Signal& wanted, const Signal& other) {
  const size_t groups = wanted.group_count();
  const size_t equal = other.group_rule == GroupRule::other ? std::min<size_t>(groups, other.group_count()) : 0;
  return groups * other.group_count() - equal;
}

/// Every ordered pair. Of more than `most`, those with the highest correlation, or else a regular sample.
std::vector<GroupPair> candidate_pairs(const Signal& wanted, const Signal& other, size_t most) {
  const size_t count = static_cast<size_t>(wanted.group_count()) * other.group_count();
  const bool same_set = wanted.sequences == other.sequences;
  std::vector<GroupPair> pairs;
  if (count > most && same_set && wanted.rows_per_group() == 1 && can_correlate(*wanted.sequences)) {
    for (const PairPeak& peak : correlate(*wanted.sequences).pairs) {
      if (pairs.size() < most) pairs.insert(pairs.end(), {{peak.a, peak.b}, {peak.b, peak.a}});
    }
    return pairs;
  }
  for (size_t index = 0; index < count; index += (count - 1) / most + 1) {
    const GroupPair pair{static_cast<int>(index / other.group_count()), static_cast<int>(index % other.group_count())};
    if (pair.wanted != pair.interferer || other.group_rule == GroupRule::random) pairs.push_back(pair);
  }
  return pairs;
}

Setup with_pair(Setup setup, GroupPair pair) {
  setup.signal.fix_group(pair.wanted);
  for (OtherUser& interferer : setup.interferers) {
    if (interferer.roams()) interferer.signal.fix_group(pair.interferer);
  }
  return setup;
}

/// An approximate model is some per cent too high for all pairs alike. The simulation over all groups corrects that,
/// where it is the more precise of the two.
void scale_to_mean(const RatioSums& simulated, PairStudy& study) {
  constexpr double kModelError = 0.03;
  if (simulated.x == 0 || std::sqrt(simulated.variance()) > kModelError * simulated.ratio()) return;
  const double factor =
      simulated.ratio() * study.rates.size() / std::accumulate(study.rates.begin(), study.rates.end(), 0.0);
  for (double& rate : study.rates) rate *= factor;
  if (study.alignment) study.alignment->rate *= factor;
}

/// Noise spreads simulated rates, so the percentile is drawn toward the mean by the share of the spread that is real.
void describe_rates(PairStudy& study) {
  std::vector<double> sorted = study.first_rates.empty() ? study.rates : study.first_rates;
  std::ranges::sort(sorted);
  study.mean = std::accumulate(sorted.begin(), sorted.end(), 0.0) / sorted.size();
  double variance = 0;
  for (const double rate : sorted) variance += std::pow(rate - study.mean, 2) / sorted.size();
  // The variance of pure noise is itself uncertain, by the root of 2 / n.
  if (variance < study.noise_variance * (1 + 4 * std::sqrt(2.0 / sorted.size()))) return;
  const double real_share = variance > 0 ? 1 - study.noise_variance / variance : 0;
  study.percentile_95 = std::lerp(study.mean, sorted[std::ceil(0.95 * sorted.size()) - 1], std::sqrt(real_share));
}

/// Importance weights and an approximate model can take a rate past 1. Anything else that does is a fault.
void settle_rates(const std::string& label, Metric metric, bool may_overshoot, PairStudy& study) {
  const auto settle = [&](double& rate) {
    if (metric->is_rate && may_overshoot) rate = std::min(rate, 1.0);
    require_possible(rate, metric->is_rate ? 1 : HUGE_VAL, label, "a rate of its pairs of groups");
  };
  for (double& rate : study.rates) settle(rate);
  settle(study.mean);
  settle(study.worst_rate);
  if (study.percentile_95) settle(*study.percentile_95);
  if (study.alignment) settle(study.alignment->rate);
}

/// [wanted group][interferer's group], null where there is no pair. Five digits keep the file small.
Json rate_matrix(const PairStudy& study) {
  constexpr int kMostGroups = 256;
  const int rows = std::ranges::max(study.pairs, {}, &GroupPair::wanted).wanted + 1;
  const int columns = std::ranges::max(study.pairs, {}, &GroupPair::interferer).interferer + 1;
  if (std::max(rows, columns) > kMostGroups) return {};
  Json matrix = std::vector(rows, std::vector<Json>(columns));
  for (size_t i = 0; i < study.pairs.size(); ++i) {
    const double rate = study.rates[i];
    const double scale = rate > 0 ? std::pow(10, 4 - std::floor(std::log10(rate))) : 1;
    matrix[study.pairs[i].wanted][study.pairs[i].interferer] = std::round(rate * scale) / scale;
  }
  return matrix;
}

}  // namespace

std::optional<PairStudy> study_pairs(const Curve& curve, const CurveState& state, Metric metric, double snr_db,
                                     ThreadPool& pool, const std::atomic<bool>& cancel, const Simulate& simulate) {
  constexpr double kMostModelNanoseconds = 1e10;
  constexpr size_t kMostSolved = 4'000'000;
  constexpr size_t kMostRaced = 4096;
  const Setup& setup = curve.setup;
  const auto other = std::ranges::find_if(setup.interferers, &OtherUser::roams);
  if (other == setup.interferers.end()) return std::nullopt;
  const size_t count = pair_count(setup.signal, other->signal);
  if (count == 0) return std::nullopt;

  std::optional<PairModel> model;
  if (count <= kMostSolved && PairModel::obstacle(setup, metric).empty()) model.emplace(setup, metric);
  if (model && model->cost() * count > kMostModelNanoseconds) model.reset();
  const size_t point = std::ranges::find(setup.snr_db, snr_db) - setup.snr_db.begin();
  PairStudy study;
  study.snr_db = snr_db;
  study.pairs = candidate_pairs(setup.signal, other->signal, model ? 2 * kMostSolved : kMostRaced);
  study.has_all_pairs = study.pairs.size() == count;
  if (study.pairs.empty()) return std::nullopt;
  if (model) {
    solve_pairs(*model, setup, setup.targets.at(std::string(metric->name)), pool, cancel, study);
    if (!model->is_exact()) scale_to_mean(state.points[point].tally.sums(metric), study);
  } else if (!race_pairs(state, point, metric, simulate, study)) {
    return std::nullopt;
  }
  describe_rates(study);
  RunState worst = start_run({with_pair(setup, study.worst_pair())});
  if (!simulate(worst)) return std::nullopt;
  study.curve = summarise(curve, worst.curves.front());
  // The winner of a race owes some of its rate to luck, and these draws do not. Nor can it lie under the others.
  const double fresh = worst.curves.front().points[point].tally.sums(metric).ratio();
  study.worst_rate =
      std::max({model ? std::ranges::max(study.rates) : fresh, study.mean, study.percentile_95.value_or(0)});
  settle_rates(curve.label, metric, model || setup.stop.method == Sampling::importance, study);
  return study;
}

Json to_json(const PairStudy& study) {
  Json alignment;
  if (const std::optional<WorstAlignment>& worst = study.alignment) {
    alignment = {{"group", worst->pair.wanted},
                 {"interferer_group", worst->pair.interferer},
                 {"relative_shifts", worst->shifts},
                 {"rate", worst->rate}};
  }
  return {{"method", study.method},       {"snr_db", study.snr_db},
          {"count", study.pairs.size()},  {"complete", study.has_all_pairs},
          {"mean", study.mean},           {"percentile_95", optional_json(study.percentile_95)},
          {"worst", study.worst_rate},    {"noise", std::sqrt(study.noise_variance)},
          {"worst_alignment", alignment}, {"rates", rate_matrix(study)}};
}

}  // namespace pucchsim
