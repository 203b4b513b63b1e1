#include "sim/studies/comparison.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "sequences/correlation.h"
#include "sim/results/result_file.h"
#include "sim/results/self_check.h"

namespace pucchsim {
namespace {

/// What a set is ranked by, in dB, from all trials and then with each fold left out in turn.
using Replicates = std::vector<double>;

std::optional<double> figure_db(const Ranking& ranking, const std::vector<CurveSample>& samples) {
  if (!ranking.at_snr_db) return crossing_db(samples, ranking.target);
  const auto sample = std::ranges::find(samples, *ranking.at_snr_db, &CurveSample::snr_db);
  return sample != samples.end() && sample->value > 0 ? std::optional(to_db(sample->value)) : std::nullopt;
}

/// The variance of that figure that comes from the calibration of the thresholds, which no fold shows.
double threshold_variance(const Ranking& ranking, const CurveResult& curve) {
  std::vector<CurveSample> samples = curve.samples(ranking.metric);
  const std::optional<double> figure = figure_db(ranking, samples);
  const std::vector<const PointResult*> points = curve.points_with(ranking.metric);
  for (size_t i = 0; i < samples.size(); ++i) samples[i].value += points[i]->metrics.at(ranking.metric).threshold_error;
  const std::optional<double> moved = figure_db(ranking, samples);
  return figure && moved ? std::pow(*moved - *figure, 2) : 0;
}

Replicates replicates(const Ranking& ranking, const CurveResult& curve, const CurveState& state) {
  const std::vector<const PointResult*> points = curve.points_with(ranking.metric);
  Replicates figures;
  for (int omitted = -1; omitted < kFolds; ++omitted) {
    std::vector<CurveSample> samples = curve.samples(ranking.metric);
    for (size_t i = 0; omitted >= 0 && i < samples.size(); ++i) {
      const Tally& tally = state.points[points[i] - curve.points.data()].tally;
      const RatioSums all = tally.sums(ranking.metric);
      samples[i].value = (all.x - tally.folds[omitted].x) / (all.n - tally.folds[omitted].n);
    }
    const std::optional<double> figure = figure_db(ranking, samples);
    if (!figure) return {};
    figures.push_back(*figure);
  }
  return figures;
}

double jackknife_variance(const Replicates& figures) {
  const double mean = std::accumulate(figures.begin() + 1, figures.end(), 0.0) / kFolds;
  double squares = 0;
  for (int fold = 1; fold <= kFolds; ++fold) squares += std::pow(figures[fold] - mean, 2);
  return squares * (kFolds - 1) / kFolds;
}

std::optional<PairedDifference> paired_difference(const Replicates& set, const Replicates& first,
                                                  double variance_of_thresholds, size_t differences_in_all) {
  if (set.empty() || first.empty()) return std::nullopt;
  // Rounding flips a decision now and then. That is no difference between sets, however well they are paired.
  constexpr double kResolutionDb = 1e-3;
  Replicates differences(set.size());
  std::ranges::transform(set, first, differences.begin(), std::minus());
  const double t = student_quantile(1 - 0.025 / differences_in_all, kFolds - 1);
  const double half_width =
      std::max(t * std::sqrt(jackknife_variance(differences) + variance_of_thresholds), kResolutionDb);
  return PairedDifference{{differences[0], differences[0] - half_width, differences[0] + half_width},
                          t * std::sqrt(jackknife_variance(set) + jackknife_variance(first) + variance_of_thresholds)};
}

/// Where a curve does not cross the target, decides at which SNR the rates are compared instead, and says why.
void choose_basis(Ranking& ranking, std::span<const CurveResult> curves, const Setup& setup) {
  const std::string_view metric = ranking.metric->name;
  for (const CurveResult& curve : curves) {
    const std::vector<CurveSample> samples = curve.samples(ranking.metric);
    if (samples.empty() || curve.required_snr_db.at(ranking.metric).value) continue;
    const CurveSample& last = samples.back();
    if (last.value <= ranking.target) {
      if (ranking.at_snr_db) continue;
      const auto above =
          std::ranges::find_if(samples.rbegin(), samples.rend(), [&](auto& s) { return s.value > ranking.target; });
      ranking.at_snr_db = above == samples.rend() ? samples.front().snr_db : above->snr_db;
      ranking.note =
          fmt::format("the points of {} do not resolve where {} crosses {:g}; add lower or closer SNR points",
                      curve.set_name, metric, ranking.target);
      continue;
    }
    // Noise alone takes a decade off in 10 dB, or faster. A floor is a curve that falls at under half of that.
    const CurveSample& before = samples[samples.size() - std::min<size_t>(samples.size(), 2)];
    const bool flat = samples.size() > 1 && to_db(before.value / last.value) <= 0.5 * (last.snr_db - before.snr_db);
    ranking.at_snr_db = last.snr_db;
    ranking.note =
        !setup.interferers.empty() && flat
            ? fmt::format("an interference floor hides the target {:g} of {} for {}", ranking.target, metric,
                          curve.set_name)
            : fmt::format(
                  "{} does not reach the target {:g} of {} by {:g} dB: there is a floor, or the SNR range is too short",
                  curve.set_name, ranking.target, metric, last.snr_db);
    return;
  }
}

size_t comparisons_among(size_t sets) {
  return sets * (sets - 1) / 2;
}

/// For curves on draws that are not shared.
bool is_surely_better(const Estimate& a, const Estimate& b, size_t sets) {
  const double widening = normal_quantile(1 - 0.025 / comparisons_among(sets)) / normal_quantile(0.975);
  return b.value - a.value > widening * std::hypot(a.high - a.value, b.value - b.low);
}

Ranking rank_group(const std::string& label, const Result& result, std::span<const CurveState> states, size_t first) {
  const size_t count = states.size();
  const std::span<const CurveResult> curves = std::span(result.curves).subspan(first, count);
  const Metric metric = states[0].method.folded.value_or(kBler);
  Ranking ranking{label, metric, curves[0].required_snr_db.at(metric).target};
  choose_basis(ranking, curves, states[0].setup);

  std::vector<Replicates> figures;
  std::vector<double> of_thresholds;
  for (size_t i = 0; i < count; ++i) {
    figures.push_back(replicates(ranking, curves[i], states[i]));
    of_thresholds.push_back(threshold_variance(ranking, curves[i]));
  }
  const auto difference = [&](size_t i, size_t from) {
    const bool shared = states[i].method.thresholds == states[from].method.thresholds;
    return paired_difference(figures[i], figures[from], shared ? 0 : of_thresholds[i] + of_thresholds[from],
                             comparisons_among(count));
  };
  for (size_t i = 0; i < count; ++i) {
    const SequenceSet& set = *states[i].setup.signal.sequences;
    RankedSet& ranked = ranking.sets.emplace_back(RankedSet{first + i, set.name, 1});
    if (i > 0) ranked.difference = difference(i, 0);
    if (set.size() > 1 && can_correlate(set)) ranked.correlation = correlate(set).max;
    ranked.backoff_saved_db = curves[0].cm_db.max - curves[i].cm_db.max;
    for (size_t other = 0; other < count; ++other) {
      const std::optional<PairedDifference> paired = difference(i, other);
      const bool is_beaten =
          paired ? paired->low > 0
                 : is_surely_better(standing_of(ranking, curves[other]), standing_of(ranking, curves[i]), count);
      ranked.rank += is_beaten ? 1 : 0;
    }
  }
  return ranking;
}

Json figure_json(const Ranking& ranking, const CurveResult& curve) {
  Json json = {{"required_snr_db", to_json(curve.required_snr_db.at(ranking.metric))}};
  if (const std::optional<MetricResult> rate = rate_at(ranking, curve)) {
    json["floor"] = to_json(*rate);
  }
  return json;
}

}  // namespace

std::vector<Ranking> rank_sets(const Scenario& scenario, const Result& result, const RunState& state, size_t sets) {
  std::vector<Ranking> rankings;
  for (size_t first = 0; first < state.curves.size(); first += sets) {
    const std::string label = state.curves.size() > sets ? scenario.curves[first].label_start : "";
    rankings.push_back(rank_group(label, result, std::span(state.curves).subspan(first, sets), first));
  }
  return rankings;
}

std::optional<Estimate> snr_difference_db(const Result& result, const RunState& state, size_t curve, size_t from) {
  std::vector<Replicates> figures;
  double variance_of_thresholds = 0;
  double interpolation_db = 0;
  for (const size_t c : {curve, from}) {
    const Metric metric = state.curves[c].method.folded.value_or(kBler);
    const RequiredSnr& needed = result.curves[c].required_snr_db.at(metric);
    const Ranking basis{.metric = metric, .target = needed.target};
    figures.push_back(replicates(basis, result.curves[c], state.curves[c]));
    variance_of_thresholds += threshold_variance(basis, result.curves[c]);
    interpolation_db = std::hypot(interpolation_db, needed.interpolation_error_db);
  }
  if (!figures[0].empty() && figures[0] == figures[1]) return Estimate();  // the very same link
  const std::optional<PairedDifference> paired = paired_difference(figures[0], figures[1], variance_of_thresholds, 1);
  if (!paired) return std::nullopt;
  const double reach_db = std::hypot(paired->high - paired->value, interpolation_db);
  return Estimate{paired->value, paired->value - reach_db, paired->value + reach_db};
}

double operating_point_db(const Ranking& ranking, const Result& result) {
  const CurveResult& first = result.curves[ranking.sets.front().curve];
  const double snr_db =
      ranking.at_snr_db.value_or(first.required_snr_db.at(ranking.metric).value.value_or(first.points.back().snr_db));
  return std::ranges::min(first.points, {}, [&](const PointResult& p) { return std::abs(p.snr_db - snr_db); }).snr_db;
}

Estimate standing_of(const Ranking& ranking, const CurveResult& curve) {
  if (const std::optional<MetricResult> rate = rate_at(ranking, curve)) return {rate->value, rate->low, rate->high};
  const std::vector<const PointResult*> points = curve.points_with(ranking.metric);
  if (points.empty()) return {0, -HUGE_VAL, HUGE_VAL};
  const RequiredSnr& needed = curve.required_snr_db.at(ranking.metric);
  // Past the last point, a curve is taken to fall by a decade in 10 dB. That only orders it behind the others.
  const MetricResult& last = points.back()->metrics.at(ranking.metric);
  const auto beyond = [&](double rate) { return points.back()->snr_db + to_db(std::max(rate / ranking.target, 1.0)); };
  if (needed.value) return {*needed.value, needed.low.value_or(-HUGE_VAL), needed.high.value_or(beyond(last.high))};
  if (last.value > ranking.target)
    return {beyond(last.value), needed.low.value_or(beyond(last.low)), beyond(last.high)};
  return {points.front()->snr_db, -HUGE_VAL, needed.high.value_or(HUGE_VAL)};
}

void rank_worst_pairs(Ranking& ranking) {
  for (RankedSet& set : ranking.sets) {
    if (!set.pairs) continue;
    const Estimate own = standing_of(ranking, set.pairs->curve);
    set.pairs->rank = 1 + std::ranges::count_if(ranking.sets, [&](const RankedSet& other) {
                        // A set whose worst pair is undecided may hide a worse one.
                        return other.pairs && other.pairs->highest_possible <= set.pairs->worst_rate &&
                               is_surely_better(standing_of(ranking, other.pairs->curve), own, ranking.sets.size());
                      });
  }
}

std::vector<const RankedSet*> by_rank(const Ranking& ranking) {
  std::vector<const RankedSet*> sets(ranking.sets.size());
  std::ranges::transform(ranking.sets, sets.begin(), [](const RankedSet& set) { return &set; });
  std::ranges::stable_sort(sets, {}, [&](const RankedSet* set) {
    return std::pair(set->rank, set->pairs ? standing_of(ranking, set->pairs->curve).value : 0);
  });
  return sets;
}

std::vector<const RankedSet*> by_worst_pair(const Ranking& ranking) {
  std::vector<const RankedSet*> sets = by_rank(ranking);
  std::erase_if(sets, [](const RankedSet* set) { return !set->pairs; });
  std::ranges::stable_sort(sets, {},
                           [&](const RankedSet* set) { return standing_of(ranking, set->pairs->curve).value; });
  return sets;
}

std::string verdict(const Ranking& ranking, const RankedSet& set) {
  if (&set == &ranking.sets.front()) return "reference";
  if (!set.difference) return "too few errors to tell";
  return !set.difference->significant() ? "no significant difference" : set.difference->value < 0 ? "better" : "worse";
}

std::optional<double> net_gain_db(const Ranking& ranking, const RankedSet& set) {
  if (ranking.at_snr_db || (!set.difference && &set != &ranking.sets.front())) return std::nullopt;
  return set.backoff_saved_db - (set.difference ? set.difference->value : 0);
}

std::optional<MetricResult> rate_at(const Ranking& ranking, const CurveResult& curve) {
  for (const PointResult* point : curve.points_with(ranking.metric)) {
    if (point->snr_db == ranking.at_snr_db) return point->metrics.at(ranking.metric);
  }
  return std::nullopt;
}

Json to_json(const Ranking& ranking, const Result& result) {
  Json json = {{"label", ranking.label},
               {"summary", ranking.summary},
               {"caveats", ranking.caveats},
               {"metric", ranking.metric->name},
               {"target", ranking.target},
               {"ranked_by", ranking.at_snr_db ? "floor" : "required_snr_db"},
               {"at_snr_db", optional_json(ranking.at_snr_db)},
               {"note", ranking.note},
               {"backoff_by", ranking.has_powers() ? "amplifier" : "cubic metric"},
               {"reference", ranking.sets.front().name}};
  for (const RankedSet* set : by_rank(ranking)) {
    const CurveResult& curve = result.curves[set->curve];
    Json entry = {{"rank", set->rank}, {"name", set->name}, {"curve", set->curve}};
    entry.update(figure_json(ranking, curve));
    Json difference;
    if (const std::optional<PairedDifference>& paired = set->difference) {
      difference = to_json(*paired);
      difference["significant"] = paired->significant();
      difference["unpaired_half_width"] = paired->unpaired_half_width;
    }
    entry.update({{"difference_db", difference},
                  {"verdict", verdict(ranking, *set)},
                  {"papr_db", curve.papr_db.max},
                  {"cm_db", curve.cm_db.max},
                  {"correlation", optional_json(set->correlation)},
                  {"backoff_saved_db", set->backoff_saved_db},
                  {"net_gain_db", optional_json(net_gain_db(ranking, *set))},
                  {"worst_pair", nullptr},
                  {"pairs", nullptr}});
    if (const std::optional<LargestPower>& power = set->power)
      entry.update(
          {{"power_dbm", to_json(power->dbm.value_or(Estimate()))}, {"limited_by", name_of(power->limited_by)}});
    if (const std::optional<PairStudy>& study = set->pairs) {
      entry["worst_pair"] = {{"group", study->worst_pair().wanted},
                             {"interferer_group", study->worst_pair().interferer},
                             {"rank", study->rank},
                             {"contenders", study->contenders}};
      entry["worst_pair"].update(figure_json(ranking, study->curve));
      entry["worst_pair"]["points"] = to_json(study->curve)["points"];
      entry["pairs"] = to_json(*study);
    }
    require_possible(entry, curve.label);
    json["sets"].push_back(entry);
  }
  return json;
}

}  // namespace pucchsim
