#include "sim/studies/worst_pair.h"

#include <numeric>

#include "sequences/correlation.h"
#include "sim/scenario/method.h"

namespace pucchsim {
namespace {

struct GroupPair {
  int wanted;
  int interferer;
};

bool roams(const OtherUser& interferer) {
  return interferer.signal.group_rule == GroupRule::other || interferer.signal.group_rule == GroupRule::random;
}

/// Every ordered pair. Of a very large set, those with the highest correlation, or else a regular sample.
std::vector<GroupPair> candidate_pairs(const Signal& wanted, const Signal& other) {
  constexpr size_t kMostPairs = 2000;
  const size_t count = static_cast<size_t>(wanted.group_count()) * other.group_count();
  const bool same_set = wanted.sequences == other.sequences;
  std::vector<GroupPair> pairs;
  if (count > kMostPairs && same_set && wanted.rows_per_group() == 1 && can_correlate(*wanted.sequences)) {
    for (const PairPeak& peak : correlate(*wanted.sequences).pairs) {
      if (pairs.size() < kMostPairs) pairs.insert(pairs.end(), {{peak.a, peak.b}, {peak.b, peak.a}});
    }
    return pairs;
  }
  for (size_t index = 0; index < count; index += (count - 1) / kMostPairs + 1) {
    const GroupPair pair{static_cast<int>(index / other.group_count()), static_cast<int>(index % other.group_count())};
    if (pair.wanted != pair.interferer || other.group_rule == GroupRule::random) pairs.push_back(pair);
  }
  return pairs;
}

Setup with_pair(Setup setup, GroupPair pair) {
  setup.signal.group_rule = GroupRule::fixed;
  setup.signal.group = pair.wanted;
  for (OtherUser& interferer : setup.interferers) {
    if (!roams(interferer)) continue;
    interferer.signal.group_rule = GroupRule::fixed;
    interferer.signal.group = pair.interferer % interferer.signal.group_count();
  }
  return setup;
}

Setup with_stronger_interference(Setup setup, double gain_db) {
  for (OtherUser& interferer : setup.interferers) {
    interferer.sir_db -= gain_db;
    if (interferer.inr_db) *interferer.inr_db += gain_db;
  }
  return setup;
}

/// The metric of each setup after that many trials.
std::optional<std::vector<double>> rates(std::vector<Setup> setups, uint64_t trials, Metric metric,
                                         const Simulate& simulate) {
  for (Setup& setup : setups) setup.stop = {.min_trials = trials, .max_trials = trials, .exact = true};
  RunState state = start_run(setups);
  if (!simulate(state)) return std::nullopt;
  std::vector<double> values;
  for (const CurveState& curve : state.curves) values.push_back(curve.points.front().tally.sums(metric).ratio());
  return values;
}

/// Keeps the `count` worst pairs, worst first.
bool keep_worst(std::vector<GroupPair>& pairs, size_t count, const Setup& setup, uint64_t trials, Metric metric,
                const Simulate& simulate) {
  std::vector<Setup> setups(pairs.size());
  std::ranges::transform(pairs, setups.begin(), [&](GroupPair pair) { return with_pair(setup, pair); });
  const std::optional<std::vector<double>> values = rates(setups, trials, metric, simulate);
  if (!values) return false;
  std::vector<size_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) { return (*values)[i]; });
  std::vector<GroupPair> kept;
  for (size_t i = 0; i < std::min(count, order.size()); ++i) kept.push_back(pairs[order[i]]);
  pairs = kept;
  return true;
}

}  // namespace

std::optional<WorstPair> find_worst_pair(const Curve& curve, Metric metric, const Simulate& simulate) {
  const auto roaming = std::ranges::find_if(curve.setup.interferers, roams);
  if (roaming == curve.setup.interferers.end()) return std::nullopt;
  std::vector<GroupPair> pairs = candidate_pairs(curve.setup.signal, roaming->signal);
  if (pairs.empty()) return std::nullopt;

  Setup screening = curve.setup;
  screening.seed += uint64_t{1} << 60;
  screening.snr_db = {std::ranges::max(curve.setup.snr_db)};
  screening.domain = domain_of(curve.setup);
  const double cost = trial_cost(screening, {.domain = *screening.domain});
  const uint64_t brief = kLanes * static_cast<uint64_t>(std::clamp(6000 / cost, 2.0, 40.0));

  constexpr double kStepDb = 3;
  constexpr double kCommon = 0.1;
  std::vector<Setup> ladder;
  ladder.reserve(11);
  for (int step = 0; step <= 10; ++step) ladder.push_back(with_stronger_interference(screening, step * kStepDb));
  const std::optional<std::vector<double>> levels = rates(ladder, 4 * brief, metric, simulate);
  if (!levels) return std::nullopt;
  const size_t harsh =
      std::find_if(levels->begin(), levels->end() - 1, [](double rate) { return rate >= kCommon; }) - levels->begin();

  if (!keep_worst(pairs, 60, ladder[harsh], brief, metric, simulate) ||
      !keep_worst(pairs, 8, ladder[harsh / 2], 8 * brief, metric, simulate) ||
      !keep_worst(pairs, 1, screening, 64 * brief, metric, simulate)) {
    return std::nullopt;
  }
  RunState state = start_run({with_pair(curve.setup, pairs.front())});
  if (!simulate(state)) return std::nullopt;
  return WorstPair{pairs.front().wanted, pairs.front().interferer, summarise(curve, state.curves.front())};
}

}  // namespace pucchsim
