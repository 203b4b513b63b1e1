#include "sequences/search/clique.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace pucchsim::search {
namespace {

constexpr int kWords = std::tuple_size_v<BitChunk>;
constexpr int kChunkBits = 64 * kWords;

bool has(const Bits& bits, int unit) {
  return (bits[unit / kChunkBits][unit / 64 % kWords] >> unit % 64 & 1) != 0;
}

void flip(Bits& bits, int unit) {
  bits[unit / kChunkBits][unit / 64 % kWords] ^= 1ULL << unit % 64;
}

/// Appends the units of the set bits.
void list_units(const BitChunk& chunk, int first_unit, std::vector<int>& units) {
  uint64_t any = 0;
  for (const uint64_t word : chunk) any |= word;
  if (any == 0) return;
  for (int w = 0; w < kWords; ++w) {
    for (uint64_t word = chunk[w]; word != 0; word &= word - 1) {
      units.push_back(first_unit + 64 * w + std::countr_zero(word));
    }
  }
}

}  // namespace

ConflictGraph conflict_graph(const PairTable& table, int threshold, int threads) {
  const int size = table.size();
  const Bits none((size + kChunkBits - 1) / kChunkBits);
  ConflictGraph graph{std::vector<Bits>(size, none), none};
  // A task takes 64 rows of the triangle. It writes their words up to its own, and its own word of the earlier rows.
  const auto fill_band = [&](int band) {
    std::vector<uint64_t> mirrored(std::min(size, 64 * (band + 1)));
    for (int a = 64 * band; a < mirrored.size(); ++a) {
      for (int b = 0; b < a; ++b) {
        const uint64_t conflict = table.lower[a][b] >= threshold ? 1 : 0;
        graph.conflicts[a][b / kChunkBits][b / 64 % kWords] |= conflict << b % 64;
        mirrored[b] |= conflict << a % 64;
      }
    }
    for (int b = 0; b < mirrored.size(); ++b) graph.conflicts[b][band / kWords][band % kWords] |= mirrored[b];
  };
  run_tasks((size + 63) / 64, threads, never_stop, fill_band);
  for (int unit = 0; unit < size; ++unit) {
    if (table.at(unit, unit) >= threshold) continue;
    flip(graph.usable, unit);
    ++graph.usable_count;
  }
  return graph;
}

void CliqueWalker::enter(const ConflictGraph& graph) {
  graph_ = &graph;
  open_ = graph.usable;
  counts_.assign(std::max<int>(2, std::bit_width(static_cast<unsigned>(wanted_))), Bits(open_.size()));
  tabu_.clear();
  for (const int unit : std::exchange(members_, {})) {
    const auto in_conflict = [&](int member) { return has(graph.conflicts[unit], member); };
    if (has(graph.usable, unit) && std::ranges::none_of(members_, in_conflict)) add(unit);
  }
}

void CliqueWalker::walk(int64_t moves) {
  for (const int64_t end = move_ + moves; move_ < end && members_.size() < wanted_; ++move_) {
    std::erase_if(tabu_, [&](const std::pair<int64_t, int>& entry) {
      if (entry.first <= move_) flip(open_, entry.second);
      return entry.first <= move_;
    });
    const int unit = next_unit();
    if (unit < 0) continue;
    std::erase_if(members_, [&](int member) {
      const bool in_conflict = has(graph_->conflicts[unit], member);
      if (in_conflict) remove(member);
      return in_conflict;
    });
    add(unit);
  }
}

void CliqueWalker::add(int unit) {
  members_.push_back(unit);
  flip(open_, unit);
  count_conflicts<true>(unit);
}

void CliqueWalker::remove(int unit) {
  constexpr int kTenure = 4;
  tabu_.emplace_back(move_ + kTenure + draws_.below(2 * kTenure), unit);
  count_conflicts<false>(unit);
}

/// A ripple-carry adder, or subtractor, for all units at once.
template <bool up>
void CliqueWalker::count_conflicts(int unit) {
  const Bits& conflicts = graph_->conflicts[unit];
  for (size_t c = 0; c < conflicts.size(); ++c) {
    BitChunk carry = conflicts[c];
    for (Bits& plane : counts_) {
      BitChunk& bits = plane[c];
#pragma GCC unroll 8
      for (int w = 0; w < kWords; ++w) {
        bits[w] ^= carry[w];
        carry[w] &= up ? ~bits[w] : bits[w];
      }
    }
  }
}

/// Lists in `choices_` the open units whose number of conflicts equals `conflicts` from bit `first_plane` on.
void CliqueWalker::list_choices(int conflicts, int first_plane) {
  choices_.clear();
  for (size_t c = 0; c < open_.size(); ++c) {
    BitChunk matching = open_[c];
    for (size_t p = first_plane; p < counts_.size(); ++p) {
      const uint64_t inversion = (conflicts >> p & 1) != 0 ? 0 : ~0ULL;
      const BitChunk& bits = counts_[p][c];
#pragma GCC unroll 8
      for (int w = 0; w < kWords; ++w) matching[w] &= bits[w] ^ inversion;
    }
    list_units(matching, static_cast<int>(c) * kChunkBits, choices_);
  }
}

/// A random open unit among those with the fewest conflicts, or -1.
int CliqueWalker::next_unit() {
  constexpr int kMovesPerKick = 1000;  // now and then any unit, to leave a region that swaps cannot
  if (draws_.below(kMovesPerKick) > 0) {
    list_choices(0, 1);  // no conflict, or one
    const auto has_one = [&](int unit) { return has(counts_[0], unit); };
    if (!std::ranges::all_of(choices_, has_one)) std::erase_if(choices_, has_one);
    if (choices_.empty()) list_choices(2, 0);
    if (!choices_.empty()) return choices_[draws_.below(choices_.size())];
  }
  const int unit = draws_.below(graph_->conflicts.size());
  return has(open_, unit) ? unit : -1;
}

}  // namespace pucchsim::search
