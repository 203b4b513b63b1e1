#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "sequences/search/pair_table.h"

namespace pucchsim::search {

/// A bit for each unit, in chunks of a fixed length so that the loops over them become vector code.
using BitChunk = std::array<uint64_t, 8>;
using Bits = std::vector<BitChunk>;

/// Which units cannot be in one set if every score is to stay below a threshold.
struct ConflictGraph {
  std::vector<Bits> conflicts;
  Bits usable;  ///< the units that are below the threshold within themselves
  int usable_count = 0;
};

ConflictGraph conflict_graph(const PairTable& table, int threshold, int threads);

/// A tabu search for units without any conflict. It adds a unit that has none if it can, else swaps one in that has a
/// single conflict, and only failing that gives up members.
class CliqueWalker {
 public:
  CliqueWalker(int wanted, const TaskDraws& draws) : wanted_(wanted), draws_(draws) {}

  /// Goes on in another graph, which must outlive the next walk, with the members that still fit.
  void enter(const ConflictGraph& graph);

  /// Makes `moves` moves, or fewer if it reaches `wanted` members.
  void walk(int64_t moves);

  const std::vector<int>& members() const { return members_; }

 private:
  void add(int unit);
  void remove(int unit);
  template <bool up>
  void count_conflicts(int unit);
  void list_choices(int conflicts, int first_plane);
  int next_unit();

  int wanted_;
  TaskDraws draws_;
  const ConflictGraph* graph_ = nullptr;
  std::vector<int> members_;
  std::vector<Bits> counts_;  ///< bit p of each unit's number of conflicts with the members is in counts_[p]
  Bits open_;                 ///< usable, and neither a member nor tabu
  std::vector<std::pair<int64_t, int>> tabu_;  ///< the move at which a unit opens again, and the unit
  std::vector<int> choices_;
  int64_t move_ = 0;
};

}  // namespace pucchsim::search
