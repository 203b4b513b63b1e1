#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>

#include "sequences/search/goal.h"

namespace pucchsim::search {

/// At least one of `seconds` and `iterations` is needed. With `iterations` alone, the result depends only on the goal,
/// the seed and that number.
struct SearchBudget {
  std::optional<double> seconds;
  std::optional<int64_t> iterations;  ///< tabu moves; the effort for candidates is in proportion
  uint64_t seed = 1;
  int threads = 1;
  const std::atomic<bool>* interrupted = nullptr;
};

struct SearchState {
  std::string method;       ///< how the candidates are found
  int candidates = 0;       ///< that meet the limits, and that the score tells apart
  bool exhaustive = false;  ///< there are no others
  int64_t iterations = 0;
  std::optional<double> score;  ///< of the worst pair of the best set so far, within 1e-4
};

struct SearchResult {
  SearchState state;
  std::vector<Symbols> rows;  ///< empty if there are too few candidates, or too few orthogonal subsets of them
};

/// Finds candidates within the limits, then chooses among them. When time is up or it is interrupted, it returns the
/// best set that it has. `report` is called many times a second, on the calling thread.
SearchResult search_set(const SearchGoal& goal, const SearchBudget& budget,
                        const std::function<void(const SearchState&)>& report = {});

}  // namespace pucchsim::search
