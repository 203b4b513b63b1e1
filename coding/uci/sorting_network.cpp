#include "coding/uci/sorting_network.h"

namespace pucchsim {

// Batcher's odd-even merge sort. Sorted runs of length `run` are merged by comparisons at halving distances.
SortingNetwork sorting_network(int count) {
  SortingNetwork network;
  for (int first = 0; first + 8 <= count; first += 8) network.eights.push_back(first);
  for (int run = 1; run < count; run *= 2) {
    for (int distance = run; distance >= 1; distance /= 2) {
      for (int low = run < 8 ? count / 8 * 8 : 0; low + distance < count; ++low) {
        const bool in_one_merge = low / (2 * run) == (low + distance) / (2 * run);
        const bool is_lower_of_pair = low / distance % 2 == (distance == run ? 0 : 1);
        if (in_one_merge && is_lower_of_pair) network.comparators.push_back({low, low + distance});
      }
    }
  }
  return network;
}

SortingNetwork selection_network(int half, int kept) {
  if (kept >= 2 * half) return {};
  if (kept != half) return sorting_network(2 * half);
  // Of two sorted halves a and b, the lower half of all is min(a[i], b[half - 1 - i]). The two sorts alternate, so that
  // a comparison seldom waits for the one before it.
  const SortingNetwork of_half = sorting_network(half);
  SortingNetwork network;
  for (const int first : of_half.eights) network.eights.insert(network.eights.end(), {first, half + first});
  for (const auto& [low, high] : of_half.comparators)
    network.comparators.insert(network.comparators.end(), {{low, high}, {half + low, half + high}});
  for (int i = 0; i < half; ++i) network.comparators.push_back({i, 2 * half - 1 - i});
  return network;
}

}  // namespace pucchsim
