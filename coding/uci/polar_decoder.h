#pragma once

#include "coding/uci/candidate.h"
#include "coding/uci/polar_code.h"
#include "coding/uci/sorting_network.h"

namespace pucchsim {

/// CRC-aided successive-cancellation list decoding of one code block, with min-sum updates. The parity bits are frozen
/// to what each path implies. The CRC prunes nothing: it ranks the final list.
class PolarDecoder {
 public:
  PolarDecoder(PolarCode code, int list_size);

  /// The list: those that pass the CRC first, and either kind by its metric. It lasts until the next call.
  std::span<const UciCandidate> decode(std::span<const RealLanes> llrs);

 private:
  /// The working memory for the nodes of 2^level inputs.
  struct Level {
    std::vector<RealLanes> llrs;
    simd::NodeBits left;
    simd::NodeBits right;
  };

  /// What happens at an information bit.
  struct Fork {
    uint32_t flip = 0;            ///< what a 1 changes in a path's tag
    std::vector<WordLanes> tags;  ///< of the paths that survived it
  };

  bool is_frozen(int first, int count) const { return unfrozen_before_[first + count] == unfrozen_before_[first]; }
  std::span<RealLanes> llrs_at(int level) { return std::span(levels_[level].llrs).first(path_count_ << level); }

  void recover_rate(std::span<const RealLanes> llrs);
  void decode_node(int level, int first, simd::NodeBits& out);
  void decide(std::span<const RealLanes> llrs, int input);
  void rank_paths();
  void read_payloads();

  PolarCode code_;
  int list_size_;
  std::vector<int> unfrozen_before_;
  std::vector<int> shortened_;
  std::vector<SortingNetwork> pruning_;  ///< by the number of paths before a fork
  SortingNetwork ranking_;

  std::vector<Level> levels_;
  std::vector<Fork> forks_;
  std::vector<simd::Ranked> paths_;  ///< their metrics and tags, with room for both continuations
  int path_count_ = 1;
  int fork_count_ = 0;
  std::vector<UciCandidate> candidates_;
};

}  // namespace pucchsim
