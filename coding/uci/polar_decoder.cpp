// A node of the code's tree has the codeword (left + right, right) and the LLRs (a, b). For each path,
//   the LLRs of left  = sign(a) sign(b) min(|a|, |b|)
//   the LLRs of right = b + (-1)^left a
//   metric += |LLR| at each input that is decided against its LLR.
// With these updates, the metric that a node's inputs add equals the sum of |LLR| over the bits of its codeword that
// contradict the node's own LLRs. So a node with no unfrozen input but its last is decided in one step, and the result
// is that of decoding it input by input, up to rounding.
//
// No LLRs are copied when paths fork. A node reports where each of its survivors came from, and its parent reads there.
#include "coding/uci/polar_decoder.h"

#include <bit>
#include <limits>
#include <utility>

namespace pucchsim {
namespace {

// Above the fields of coding/uci/kernels.h, a path's tag holds the five sums for its parity bits and its CRC's
// remainder.
constexpr int kParityPlace = std::bit_width(simd::kDecisionField);
constexpr int kRemainderPlace = kParityPlace + kParityPeriod;

uint32_t parity_field(int input) {
  return 1U << (kParityPlace + input % kParityPeriod);
}

}  // namespace

PolarDecoder::PolarDecoder(PolarCode code, int list_size)
    : code_(std::move(code)),
      list_size_(list_size),
      unfrozen_before_(1, 0),
      pruning_(list_size + 1),
      ranking_(sorting_network(list_size)),
      levels_(std::bit_width(code_.inputs.size())),
      paths_(2 * list_size),
      candidates_(list_size, {Payload(code_.block.payload_bits)}) {
  const int length = code_.inputs.size();
  int paths = 1;
  for (int n = 0; n < length; ++n) {
    unfrozen_before_.push_back(unfrozen_before_.back() + (code_.inputs[n] == PolarInput::frozen ? 0 : 1));
    if (code_.inputs[n] != PolarInput::information) continue;
    if (pruning_[paths].comparators.empty()) pruning_[paths] = selection_network(paths, list_size);
    paths = std::min(2 * paths, list_size);
    forks_.push_back({simd::kDecisionField | parity_field(n), std::vector<WordLanes>(paths)});
  }
  // The CRC is linear: each 1 adds the remainder of its own power of D, and a block passes if they sum to zero.
  uint32_t remainder = code_.block.crc.step(0, 1);
  for (auto fork = forks_.rbegin(); fork != forks_.rend(); ++fork) {
    fork->flip |= remainder << kRemainderPlace;
    remainder = code_.block.crc.step(remainder, 0);
  }

  for (int level = 0, size = 1; size <= length; ++level, size *= 2) {
    levels_[level].llrs.resize(size == length ? size : size * list_size);
    levels_[level].left.words.resize((size + 31) / 32 * list_size);
    levels_[level].right.words.resize((size + 31) / 32 * list_size);
  }
  if (code_.rate_matching == RateMatching::shortening) {
    std::vector<bool> is_sent(length);
    for (const int n : code_.positions) is_sent[n] = true;
    for (int n = 0; n < length; ++n) {
      if (!is_sent[n]) shortened_.push_back(n);
    }
  }
}

std::span<const UciCandidate> PolarDecoder::decode(std::span<const RealLanes> llrs) {
  path_count_ = 1;
  fork_count_ = 0;
  paths_[0] = {};
  recover_rate(llrs);
  decode_node(static_cast<int>(levels_.size()) - 1, 0, levels_.back().left);
  rank_paths();
  read_payloads();
  return candidates_;
}

// Repeated bits add up, punctured ones are unknown, and shortened ones are known zeros. Infinity suits LLRs of any
// scale. It never meets its negative, since a shortened bit is a sum of frozen inputs alone.
void PolarDecoder::recover_rate(std::span<const RealLanes> llrs) {
  std::vector<RealLanes>& mother = levels_.back().llrs;
  std::ranges::fill(mother, RealLanes{});
  for (const int n : shortened_) mother[n] = all_lanes(std::numeric_limits<float>::infinity());
  simd::add_at(llrs, code_.positions, mother);
}

void PolarDecoder::decode_node(int level, int first, simd::NodeBits& out) {
  const int size = 1 << level;
  const int paths = path_count_;
  const std::span<const RealLanes> llrs = llrs_at(level);
  if (is_frozen(first, size - 1)) {
    decide(llrs, first + size - 1);
    simd::repeat_decisions(std::span(paths_).first(path_count_), size, out);
    return;
  }
  Level& below = levels_[level - 1];
  simd::check_node(llrs, llrs_at(level - 1));
  decode_node(level - 1, first, below.left);
  if (is_frozen(first, size / 2)) {
    simd::frozen_bit_node(llrs, llrs_at(level - 1));
  } else {
    simd::bit_node(llrs, paths, below.left, llrs_at(level - 1));
  }
  decode_node(level - 1, first + size / 2, below.right);
  if (first + size < code_.inputs.size()) simd::join_halves(below.left, below.right, size / 2, out);
}

// The node's codeword repeats its last input.
void PolarDecoder::decide(std::span<const RealLanes> llrs, int input) {
  const PolarInput kind = code_.inputs[input];
  const std::span<simd::Ranked> both = std::span(paths_).first(2 * path_count_);
  simd::extend_paths(llrs, kind == PolarInput::information ? forks_[fork_count_].flip : simd::kDecisionField, both);
  if (kind == PolarInput::parity) simd::take_second_half(parity_field(input), both);
  if (kind == PolarInput::information) {
    simd::compare_exchange(pruning_[path_count_], both);
    path_count_ = std::min(2 * path_count_, list_size_);
    Fork& fork = forks_[fork_count_++];
    for (int p = 0; p < path_count_; ++p) fork.tags[p] = paths_[p].tag;
  }
}

void PolarDecoder::rank_paths() {
  for (int p = 0; p < list_size_; ++p) {
    simd::Ranked& path = paths_[p];
    // A sign bit sorts a path to the front.
    path.value = each_lane([&](int i) {
      const uint32_t sign = path.tag[i] >> kRemainderPlace == 0 ? 1U << 31 : 0;
      return std::bit_cast<float>(std::bit_cast<uint32_t>(path.value[i]) | sign);
    });
    path.tag = each_lane([&](int i) { return (path.tag[i] & ~simd::kOriginField) | p; });
  }
  simd::compare_exchange(ranking_, paths_);
  for (int rank = 0; rank < list_size_; ++rank) {
    const simd::Ranked& path = paths_[rank];
    candidates_[rank].metric = each_lane([&](int i) { return std::abs(path.value[i]); });
    candidates_[rank].crc_passed = each_lane([&](int i) { return path.tag[i] >> kRemainderPlace == 0 ? 1 : 0; });
  }
}

// From the last fork to the first, since each path knows only its origin.
void PolarDecoder::read_payloads() {
  std::array<WordLanes, simd::kMaxPaths> tags;
  std::array<WordLanes, simd::kMaxPaths> words;
  for (int rank = 0; rank < list_size_; ++rank) {
    tags[rank] = paths_[rank].tag;
    words[rank] = {};
  }
  for (int k = fork_count_ - 1; k >= 0; --k) {
    const uint32_t bit = k < code_.block.payload_bits ? 1U << k % 32 : 0;  // the CRC is left out
    simd::trace_back(forks_[k].tags, bit, std::span(tags).first(list_size_), std::span(words).first(list_size_));
    if (bit != 1) continue;
    for (int rank = 0; rank < list_size_; ++rank) candidates_[rank].bits.words[k / 32] = std::exchange(words[rank], {});
  }
}

}  // namespace pucchsim
