#pragma once

#include <functional>
#include <vector>

#include "sequences/search/pair_table.h"

namespace pucchsim::search {

struct Selection {
  std::vector<int> units;
  int worst = 0;  ///< its largest entry in the table
  int64_t moves = 0;
};

/// Chooses `count` units whose largest entry is as small as `max_moves` tabu moves can make it. `report` hears of the
/// best so far at the start and after each round. Unless stopped, the result does not depend on `threads`.
void select_units(const PairTable& table, int count, int64_t max_moves, uint64_t seed, int threads,
                  const StopTest& stop, const std::function<void(const Selection&)>& report);

}  // namespace pucchsim::search
