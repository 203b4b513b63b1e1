#include "sequences/search/selection.h"

#include <algorithm>

#include "sequences/search/clique.h"

namespace pucchsim::search {
namespace {

// Fixed, so that the threads only share out the same work.
constexpr int kWalkers = 32;
constexpr int64_t kMovesPerTurn = 8192;

int worst_entry(const PairTable& table, const std::vector<int>& units) {
  int worst = 0;
  for (const int a : units) {
    for (const int b : units) worst = std::max(worst, table.at(a, b));
  }
  return worst;
}

/// Takes, again and again, the unit whose worst entry with those taken is least.
std::vector<int> greedy_units(const PairTable& table, int count) {
  constexpr int kTaken = 2 * PairTable::kFull;
  std::vector<int> worst(table.size());
  for (int unit = 0; unit < table.size(); ++unit) worst[unit] = table.at(unit, unit);
  std::vector<int> units;
  while (units.size() < count) {
    const int next = static_cast<int>(std::ranges::min_element(worst) - worst.begin());
    units.push_back(next);
    for (int unit = 0; unit < table.size(); ++unit) worst[unit] = std::max(worst[unit], table.at(next, unit));
    worst[next] = kTaken;
  }
  return units;
}

}  // namespace

void select_units(const PairTable& table, int count, int64_t max_moves, uint64_t seed, int threads,
                  const StopTest& stop, const std::function<void(const Selection&)>& report) {
  Selection best{greedy_units(table, count)};
  best.worst = worst_entry(table, best.units);
  report(best);
  std::vector<CliqueWalker> walkers;
  walkers.reserve(kWalkers);
  for (int i = 0; i < kWalkers; ++i) walkers.emplace_back(count, TaskDraws(seed, DrawPurpose::selection, i));

  // A small budget is cut into many short rounds, since each round improves the set only once.
  const int64_t turn = std::clamp<int64_t>(max_moves / (64 * kWalkers), 1, kMovesPerTurn);
  // The walkers aim a stride below the best set. A round without success shortens it, in the end to any improvement.
  int stride = PairTable::kFull / 64;
  int threshold = -1;
  ConflictGraph graph;
  while (best.moves + kWalkers * turn <= max_moves && table.size() > count && !stop()) {
    if (threshold != std::max(0, best.worst - stride)) {
      threshold = std::max(0, best.worst - stride);
      graph = conflict_graph(table, threshold, threads);
      for (CliqueWalker& walker : walkers) walker.enter(graph);
    }
    if (graph.usable_count < count) {
      if (stride == 0) break;  // no better set exists
      stride /= 4;
      continue;
    }
    best.moves += turn * run_tasks(kWalkers, threads, stop, [&](int i) { walkers[i].walk(turn); });
    const int before = best.worst;
    for (const CliqueWalker& walker : walkers) {
      if (walker.members().size() < count) continue;
      if (const int worst = worst_entry(table, walker.members()); worst < best.worst) {
        best = {walker.members(), worst, best.moves};
      }
    }
    if (best.worst == before) stride /= 4;
    report(best);
  }
}

}  // namespace pucchsim::search
