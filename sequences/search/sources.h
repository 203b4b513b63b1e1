#pragma once

#include <functional>
#include <optional>
#include <string>

#include "sequences/search/goal.h"
#include "sequences/search/workers.h"

namespace pucchsim::search {

/// A way to find candidates that meet the limits, cut into independent tasks of some milliseconds.
/// It refers to the goal that it was made for.
struct CandidateSource {
  std::string method;
  std::optional<int> tasks;  ///< after this many, every candidate has been found; none for a random method
  std::function<std::vector<Digits>(int task, const StopTest& stop)> run;  ///< canonical, perhaps with repeats
};

/// Tries every sequence, in a scattered order. Nothing if there are more than 2^24.
std::optional<CandidateSource> enumeration(const SearchGoal& goal, uint64_t seed);

/// Finds every PSK sequence under a PAPR limit by pairing its even and its odd elements. Nothing if the halves are too
/// many to list, or if the limit is too loose to prune.
std::optional<CandidateSource> even_odd_walk(const SearchGoal& goal, uint64_t seed);

/// From random starts, changes one symbol at a time towards a flatter envelope. For any alphabet but pn.
CandidateSource descent(const SearchGoal& goal, uint64_t seed);

}  // namespace pucchsim::search
