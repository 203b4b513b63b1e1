#include <map>
#include <numeric>

#include "sim/engine/calibration.h"
#include "sim/studies/pairs/pair_rates.h"

namespace pucchsim {
namespace {

constexpr double kSureDeviations = 3.5;

/// One pair's counts so far. Its trials and its calibrations come in heats of one length, or a multiple of that.
struct Entrant {
  Count count;
  uint64_t heats = 0;

  double rate() const { return count.n > 0 ? count.x / count.n : 0; }
  /// The root of a count is close to normal even for a few events.
  double root() const { return std::sqrt(rate()); }
};

/// The variance of a rate r from one heat is r (of_counts + of_scale r). The first round, which has all pairs, gives
/// both.
struct HeatNoise {
  double of_counts = 0;
  double of_scale = 0;  ///< from the threshold's error, or from a metric that is a ratio of energies

  double root_deviation(const Entrant& pair) const {
    return std::sqrt((of_counts + of_scale * pair.rate()) / pair.heats) / 2;
  }
  double root_bound(const Entrant& pair, double deviations) const {
    return pair.root() + deviations * root_deviation(pair);
  }
};

HeatNoise heat_noise(const CurveState& round, Metric metric) {
  RatioSums all;
  double variances = 0;
  double threshold_effects = 0;
  for (const PointState& point : round.points) {
    const UserTally& own = point.tally.users[0];
    all += point.tally.sums(metric);
    variances += point.tally.sums(metric).variance() / round.points.size();
    threshold_effects += own.threshold_effects.contains(metric) ? own.threshold_effects.at(metric) : 0;
  }
  if (all.x == 0) return {};
  if (!metric->is_rate) return {0, variances / std::pow(all.ratio(), 2)};
  return {variances / all.ratio(), std::pow(threshold_effects / 4 / all.x, 2)};  // a effect spans four deviations
}

uint64_t whole_batches(double trials) {
  return static_cast<uint64_t>(std::ceil(trials / kLanes)) * kLanes;
}

/// As many trials as ten independent errors take, within the effort that the scenario's `stop` has asked of the curve.
uint64_t heat_trials(const Tally& tally, Metric metric, uint64_t longest, size_t pairs) {
  const RatioSums sums = tally.sums(metric);
  const double wanted = sums.x > 0 ? 10 * tally.trials * sums.variance() / std::pow(sums.ratio(), 2) : HUGE_VAL;
  return whole_batches(std::max({std::min(wanted, longest / 8.0), 1.0 * longest / pairs, 8.0 * kLanes}));
}

/// A curve with a point of `trials` for each pair. A threshold that is set in the scenario is set for each of them.
RunState race_round(const CurveState& curve, size_t point, std::vector<PairTrial> pairs, uint64_t trials,
                    uint64_t heats) {
  constexpr double kFalseAcks = 20;  // in one heat. The threshold's error then raises the misses by 2 % or less
  CurveState round{curve.setup, curve.method, std::vector<PointState>(pairs.size())};
  round.setup.snr_db.assign(pairs.size(), curve.setup.snr_db[point]);
  round.setup.stop = {
      .min_trials = heats * trials, .max_trials = heats * trials, .exact = true, .method = curve.setup.stop.method};
  round.method.folded.reset();
  round.method.pairs = std::move(pairs);
  const ReceiverSettings& receiver = curve.setup.receiver;
  if (receiver.dtx_to_ack && receiver.calibration == Calibration::scenario) {
    round.method.thresholds.clear();
    round.method.calibration_trials = heats * whole_batches(kFalseAcks / *receiver.dtx_to_ack);
  } else if (!curve.method.thresholds.empty()) {
    // One threshold moves all pairs alike, so its error is none of theirs.
    std::vector<Threshold> shared = curve.method.thresholds[point];
    for (Threshold& threshold : shared) threshold = {threshold.value};
    round.method.thresholds.assign(round.points.size(), shared);
  }
  RunState state{{round}};
  plan_calibrations(state);
  return state;
}

/// The pairs that are not surely behind the leader, the most promising first.
std::vector<size_t> contenders(const std::vector<Entrant>& pairs, const HeatNoise& noise) {
  const Entrant leader =
      std::ranges::max(pairs, {}, [&](const Entrant& pair) { return noise.root_bound(pair, -kSureDeviations); });
  std::vector<size_t> alive;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const double deviation = std::hypot(noise.root_deviation(leader), noise.root_deviation(pairs[i]));
    if (leader.root() - pairs[i].root() <= kSureDeviations * deviation) alive.push_back(i);
  }
  std::ranges::stable_sort(alive, std::greater(), [&](size_t i) { return noise.root_bound(pairs[i], 1.5); });
  return alive;
}

}  // namespace

bool race_pairs(const CurveState& curve, size_t point, Metric metric, const Simulate& simulate, PairRates& found) {
  constexpr uint64_t kRounds = 8;
  const size_t count = found.pairs.size();
  const uint64_t longest = std::ranges::max(curve.points, {}, [](auto& p) { return p.tally.trials; }).tally.trials;
  const uint64_t trials = heat_trials(curve.points[point].tally, metric, longest, count);
  const uint64_t most_heats = std::max<uint64_t>(longest / trials, 1);
  std::vector<Entrant> pairs(count);
  std::vector<size_t> alive(count);
  std::iota(alive.begin(), alive.end(), 0);
  HeatNoise noise;
  for (uint64_t round = 1; round == 1 || (round <= kRounds && alive.size() > 1); ++round) {
    // A later round doubles the heats of as many contenders as a third of the first one's cost allows.
    std::map<uint64_t, std::vector<size_t>> by_heats;
    uint64_t spent = 0;
    for (const size_t i : alive) {
      if (round > 1 && spent > std::max<uint64_t>(count / 3, 2 * most_heats)) break;
      const uint64_t heats = std::clamp<uint64_t>(pairs[i].heats, 1, most_heats);
      by_heats[heats].push_back(i);
      spent += heats;
    }
    for (const auto& [heats, members] : by_heats) {
      std::vector<PairTrial> entered;
      for (const size_t i : members) entered.push_back({found.pairs[i], (round << 56) + (i << 32)});
      RunState state = race_round(curve, point, entered, trials, heats);
      if (!simulate(state)) return false;
      if (round == 1) noise = heat_noise(state.curves[0], metric);
      for (size_t n = 0; n < members.size(); ++n) {
        const RatioSums sums = state.curves[0].points[n].tally.sums(metric);
        Entrant& pair = pairs[members[n]];
        pair = {{pair.count.x + sums.x, pair.count.n + sums.n}, pair.heats + heats};
      }
    }
    for (size_t i = 0; round == 1 && i < count; ++i) {
      found.first_rates.push_back(pairs[i].rate());
      found.noise_variance += std::pow(2 * pairs[i].root() * noise.root_deviation(pairs[i]), 2) / count;
    }
    alive = contenders(pairs, noise);
  }
  found.method = "simulation";
  for (const Entrant& pair : pairs) found.rates.push_back(pair.rate());
  for (size_t n = 0; alive.size() > 1 && n < alive.size(); ++n)
    found.highest_possible =
        std::max(found.highest_possible, std::pow(noise.root_bound(pairs[alive[n]], kSureDeviations), 2));
  // Few trials make lucky winners.
  found.worst = std::ranges::max(alive, {}, [&](size_t i) { return noise.root_bound(pairs[i], -1); });
  found.contenders = alive.size();
  return true;
}

}  // namespace pucchsim
