#include "coding/uci/sorting_network.h"

namespace pucchsim {

// Batcher's odd-even merge sort. Sorted runs of length `run` are merged by comparisons at halving distances.
SortingNetwork sorting_network(int count) {
  SortingNetwork network;
  for (int run = 1; run < count; run *= 2) {
    for (int distance = run; distance >= 1; distance /= 2) {
      for (int low = 0; low + distance < count; ++low) {
        const bool in_one_merge = low / (2 * run) == (low + distance) / (2 * run);
        const bool is_lower_of_pair = low / distance % 2 == (distance == run ? 0 : 1);
        if (in_one_merge && is_lower_of_pair) network.push_back({low, low + distance});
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
  SortingNetwork network;
  for (const auto& [low, high] : sorting_network(half)) {
    network.push_back({low, high});
    network.push_back({half + low, half + high});
  }
  for (int i = 0; i < half; ++i) network.push_back({i, 2 * half - 1 - i});
  return network;
}

}  // namespace pucchsim
