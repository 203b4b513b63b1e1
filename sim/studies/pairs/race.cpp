#include <numeric>

#include "sim/studies/pairs/pair_rates.h"

namespace pucchsim {
namespace {

/// What has been counted of one metric, for each pair and for all together.
class PairCounts {
 public:
  PairCounts(Metric metric, size_t pairs) : metric_(metric), counts_(pairs) {}

  void add(const std::vector<size_t>& pairs, std::span<const Count> counts, const Tally& tally) {
    for (size_t i = 0; i < pairs.size(); ++i)
      counts_[pairs[i]] = {counts_[pairs[i]].x + counts[i].x, counts_[pairs[i]].n + counts[i].n};
    // The first round has all pairs. Its spread between trials says how many counts make one independent draw.
    if (mean_ > 0) return;
    const RatioSums all = tally.sums(metric_);
    mean_ = all.ratio();
    if (mean_ > 0) clump_ = all.variance() / (mean_ * mean_) * (metric_->is_rate ? all.x : all.n);
  }

  double mean() const { return mean_; }
  double value(size_t pair) const { return counts_[pair].n > 0 ? counts_[pair].x / counts_[pair].n : 0; }
  /// Half an event keeps it finite.
  double logarithm(size_t pair) const { return std::log(padded(pair) / std::max(counts_[pair].n, 1e-30)); }
  double logarithm_variance(size_t pair) const { return clump_ / (metric_->is_rate ? padded(pair) : counts_[pair].n); }

 private:
  double padded(size_t pair) const { return counts_[pair].x + (metric_->is_rate ? clump_ / 2 : 0); }

  Metric metric_;
  std::vector<Count> counts_;
  double mean_ = 0;
  double clump_ = 1;
};

/// A threshold that is set in the scenario would rise for a pair that causes more false alarms. To first order, misses
/// then grow as that excess to this power: the slope of the ROC at the threshold.
double roc_slope(const CurveState& curve, size_t point, Metric metric) {
  const ReceiverSettings& receiver = curve.setup.receiver;
  const bool counts_misses = metric == kBler || metric == kBer || metric == miss_metric(curve.setup.signal);
  if (!counts_misses || !receiver.dtx_to_ack || receiver.calibration != Calibration::scenario) return 0;
  const Threshold& threshold = curve.method.thresholds[point][0];
  const UserTally& tally = curve.points[point].tally.users[0];
  const size_t rung = std::ranges::find(threshold.ladder, threshold.value) - threshold.ladder.begin();
  const size_t low = std::max<size_t>(rung, 1) - 1;
  const size_t high = std::min(rung + 1, threshold.ladder.size() - 1);
  if (high >= tally.misses.size()) return 0;
  const double slope = std::log(tally.misses[high].x / tally.misses[low].x) /
                       std::log(tally.false_alarms[low].x / tally.false_alarms[high].x);
  return std::isfinite(slope) ? slope : 0;
}

}  // namespace

bool race_pairs(const CurveState& curve, size_t point, Metric metric, const Simulate& simulate, PairRates& found) {
  constexpr int kRounds = 7;
  constexpr double kSureDeviations = 3.5;
  constexpr uint64_t kLeastBatches = 8;
  const size_t count = found.pairs.size();
  const double slope = roc_slope(curve, point, metric);
  PairCounts errors(metric, count);
  PairCounts alarms(false_alarm_metric(curve.setup.signal), count);
  const auto excess = [&](size_t i) {
    return alarms.mean() > 0 ? slope * (alarms.logarithm(i) - std::log(alarms.mean())) : 0;
  };
  const auto logarithm = [&](size_t i) { return errors.logarithm(i) + excess(i); };
  const auto variance = [&](size_t i) {
    return errors.logarithm_variance(i) + slope * slope * alarms.logarithm_variance(i);
  };
  // The root of a count is close to normal even for a few events.
  const auto root = [&](size_t i) { return std::exp(logarithm(i) / 2); };
  const auto deviation = [&](size_t i) { return root(i) * std::sqrt(variance(i)) / 2; };
  const auto lower_bound = [&](size_t i) { return root(i) - kSureDeviations * deviation(i); };

  const auto rate = [&](size_t i) { return errors.value(i) * std::exp(excess(i)); };

  // Each round takes as many trials as the curve's longest point, so the scenario's `stop` sets the effort.
  const uint64_t trials = std::ranges::max(curve.points, {}, [](auto& p) { return p.tally.trials; }).tally.trials;
  std::vector<size_t> alive(count);
  std::iota(alive.begin(), alive.end(), 0);
  for (uint64_t round = 1; round == 1 || (round <= kRounds && alive.size() > 1); ++round) {
    CurveState heat{curve.setup, curve.method, {{}}};
    const uint64_t batches = std::max(trials / (kLanes * alive.size()), round == 1 ? kLeastBatches : 1);
    heat.setup.seed += round << 56;
    heat.setup.snr_db = {found.snr_db};
    heat.setup.stop.exact = true;
    heat.setup.stop.min_trials = heat.setup.stop.max_trials = batches * kLanes * alive.size();
    if (!heat.method.thresholds.empty()) heat.method.thresholds = {curve.method.thresholds[point]};
    heat.method.folded = metric;
    for (const size_t i : alive) heat.method.pairs.push_back(found.pairs[i]);
    RunState state{{heat}};
    if (!simulate(state)) return false;

    const Tally& tally = state.curves[0].points[0].tally;
    errors.add(alive, tally.folds, tally);
    alarms.add(alive, std::span(tally.folds).subspan(alive.size()), tally);
    for (size_t i = 0; round == 1 && i < count; ++i) {
      found.first_rates.push_back(rate(i));
      found.noise_variance += rate(i) * std::exp(logarithm(i)) * variance(i) / count;
    }
    const size_t leader = std::ranges::max(alive, {}, lower_bound);
    std::erase_if(alive, [&](size_t i) {
      return root(leader) - root(i) > kSureDeviations * std::hypot(deviation(leader), deviation(i));
    });
  }

  found.method = "simulation";
  for (size_t i = 0; i < count; ++i) found.rates.push_back(rate(i));
  for (size_t i = 0; alive.size() > 1 && i < alive.size(); ++i) {
    const double bound = std::pow(root(alive[i]) + kSureDeviations * deviation(alive[i]), 2);
    found.highest_possible = std::max(found.highest_possible, bound);
  }
  found.worst = std::ranges::max(alive, {}, logarithm);
  found.contenders = alive.size();
  return true;
}

}  // namespace pucchsim
