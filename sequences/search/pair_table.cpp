#include "sequences/search/pair_table.h"

#include <algorithm>
#include <mutex>
#include <numeric>

namespace pucchsim::search {

PairTable make_pair_table(const PairScore& score, std::span<const ComplexVector> sequences, int unit_size,
                          int least_units, int threads, const StopTest& stop) {
  const PairValues values = score.against(sequences, false);
  PairTable table;
  table.lower.resize(sequences.size() / unit_size);
  const auto fill_row = [&](int unit) {
    std::vector<uint16_t>& row = table.lower[unit];
    row.resize(unit + 1);
    for (int member = unit * unit_size; member < (unit + 1) * unit_size; ++member) {
      const std::vector<float> scores = values(sequences[member], member);
      for (int other = 0; other < member; ++other) {
        uint16_t& entry = row[other / unit_size];
        entry = std::max(entry, static_cast<uint16_t>(scores[other] * PairTable::kFull));
      }
    }
  };
  int rows = run_tasks(table.size(), threads, stop, fill_row);
  while (rows < std::min(least_units, table.size())) fill_row(rows++);
  table.lower.resize(rows);
  return table;
}

std::vector<int> least_crowded_first(const PairScore& score, std::span<const ComplexVector> sequences, int threads,
                                     const StopTest& stop) {
  constexpr int kProbes = 2048;
  const int count = static_cast<int>(sequences.size());
  const int probes = std::min(kProbes, count);
  const PairValues values = score.against(sequences, true);
  std::vector<int64_t> crowding(count);  // whole numbers, whose sum does not depend on the order of the threads
  std::mutex mutex;
  run_tasks(probes, threads, stop, [&](int probe) {
    const auto own = static_cast<int>(static_cast<int64_t>(probe) * count / probes);
    const std::vector<float> scores = values(sequences[own], count);
    const auto typical = static_cast<float>(std::accumulate(scores.begin(), scores.end(), 0.0) / count);
    const std::scoped_lock lock(mutex);
    for (int i = 0; i < count; ++i) {
      // Only high values keep two sequences out of one set, and all of them do so alike.
      const float excess = std::clamp((scores[i] - typical) / typical, 0.0F, 0.25F);
      crowding[i] += i == own ? 0 : static_cast<int>(4096 * excess);
    }
  });
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return crowding[i]; });
  return order;
}

}  // namespace pucchsim::search
