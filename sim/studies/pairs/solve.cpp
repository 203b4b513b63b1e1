#include <numeric>

#include "sim/studies/pairs/pair_rates.h"

namespace pucchsim {
namespace {

/// Calls `use` with the index of each pair, its lane, and the rates of its batch, on the pool's threads.
template <typename Use>
void for_each_rate(const PairModel& model, const Setup& setup, const std::vector<GroupPair>& pairs, double snr_db,
                   ThreadPool& pool, const std::atomic<bool>& cancel, Use use) {
  const SequenceSet& wanted = *setup.signal.sequences;
  const SequenceSet& other = *setup.interferers.front().signal.sequences;
  pool.run((pairs.size() + kLanes - 1) / kLanes, [&](size_t batch, int) {
    if (cancel) return;
    const auto pair = [&](int i) { return pairs[std::min(batch * kLanes + i, pairs.size() - 1)]; };
    std::vector<RealLanes> by_pattern;
    const RealLanes rates =
        model.rates(in_lanes([&](int i) { return wanted.rows[pair(i).wanted]; }),
                    in_lanes([&](int i) { return other.rows[pair(i).interferer]; }), snr_db, &by_pattern);
    for (int i = 0; i < kLanes && batch * kLanes + i < pairs.size(); ++i) use(batch * kLanes + i, i, rates, by_pattern);
  });
}

/// Curves that run into a floor cross, so the highest rate at one SNR need not be the pair that needs most.
size_t pair_that_needs_most(const PairModel& model, const Setup& setup, double target, ThreadPool& pool,
                            const std::atomic<bool>& cancel, const PairRates& found) {
  constexpr size_t kFinalists = 64;
  std::vector<size_t> order(found.pairs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) { return found.rates[i]; });
  order.resize(std::min(order.size(), kFinalists));
  std::vector<GroupPair> finalists(order.size());
  std::ranges::transform(order, finalists.begin(), [&](size_t i) { return found.pairs[i]; });

  std::vector<double> snrs_db = setup.snr_db;
  std::ranges::sort(snrs_db);
  std::vector<std::vector<CurveSample>> curves(order.size());
  for (const double snr_db : snrs_db) {
    for_each_rate(model, setup, finalists, snr_db, pool, cancel, [&](size_t n, int lane, const auto& rates, auto&) {
      curves[n].push_back({snr_db, rates[lane], true});
    });
  }
  if (cancel) return order.front();
  const auto badness = [&](const std::vector<CurveSample>& curve) {
    if (curve.back().value > target) return std::pair(HUGE_VAL, curve.back().value);
    return std::pair(crossing_db(curve, target).value_or(-HUGE_VAL), 0.0);
  };
  return order[std::ranges::max_element(curves, {}, badness) - curves.begin()];
}

}  // namespace

void solve_pairs(const PairModel& model, const Setup& setup, double target, ThreadPool& pool,
                 const std::atomic<bool>& cancel, PairRates& found) {
  found.method = model.is_exact() ? "closed form" : "approximate closed form";
  found.rates.resize(found.pairs.size());
  std::vector<std::pair<float, size_t>> worst_patterns(found.pairs.size());
  for_each_rate(model, setup, found.pairs, found.snr_db, pool, cancel,
                [&](size_t n, int lane, const RealLanes& rates, const std::vector<RealLanes>& by_pattern) {
                  found.rates[n] = rates[lane];
                  const auto worst = std::ranges::max_element(by_pattern, {}, [&](auto& row) { return row[lane]; });
                  worst_patterns[n] = {(*worst)[lane], worst - by_pattern.begin()};
                });
  const auto worst = std::ranges::max_element(worst_patterns);
  found.alignment = {found.pairs[worst - worst_patterns.begin()],
                     relative_shifts(model.alignments().interferer_patterns[worst->second]), worst->first};
  found.worst = pair_that_needs_most(model, setup, target, pool, cancel, found);
}

}  // namespace pucchsim
