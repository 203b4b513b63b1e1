#pragma once

#include "dsp/lanes.h"

/// The vector kernels of the encoders and decoders. Their results are the same bits on every instruction set.
namespace pucchsim::simd {

/// out = bits G mod 2. Row n of `generator` has out.size() words; bits beyond its last row are ignored.
void binary_product(std::span<const WordLanes> bits, std::span<const uint32_t> generator, std::span<WordLanes> out);

/// sums[positions[e]] += llrs[e], in the order of e.
void add_at(std::span<const RealLanes> llrs, std::span<const int> positions, std::span<RealLanes> sums);

/// out[64 m + 2 k + s] = sum_i (-1)^(s + k . order[i] + bit i of masks[m]) soft[i], where `order` permutes 0 .. 31 and
/// the dot is that of binary digits. `out` has an even length; it may end within a mask.
void masked_hadamard(std::span<const RealLanes, 32> soft, std::span<const int, 32> order,
                     std::span<const uint32_t> masks, std::span<RealLanes> out);

/// A value and the word that goes with it.
struct Ranked {
  RealLanes value{};
  WordLanes tag{};
};

/// The best.size() highest values in descending order, tagged with their index. The first wins a tie.
void highest_values(std::span<const RealLanes> values, std::span<Ranked> best);

struct Comparator {
  int low = 0;
  int high = 0;
};

struct SortingNetwork {
  std::vector<int> eights;  ///< the first of each eight entries that are sorted first, within the registers
  std::vector<Comparator> comparators;
};

/// Each comparator in turn swaps its two entries if the value at `high` is less than that at `low`. Values are compared
/// as signed integers: those with a sign bit come first, and either kind in the order of its magnitudes.
void compare_exchange(const SortingNetwork& network, std::span<Ranked> entries);

// The list decoder. LLRs are [element][path], and so are words of bits. A path's tag starts with these two fields:
inline constexpr int kMaxPaths = 32;
inline constexpr uint32_t kOriginField = kMaxPaths - 1;  ///< the path that it continues
inline constexpr uint32_t kDecisionField = kMaxPaths;    ///< its latest bit

/// What the paths have decided within a node of the code's tree.
struct NodeBits {
  int paths = 0;
  std::array<WordLanes, kMaxPaths> origins{};  ///< in kOriginField: which path each was on entering the node
  std::vector<WordLanes> words;                ///< the node's codeword, 32 bits to a word
};

/// out = sign(a) sign(b) min(|a|, |b|), where a and b are the halves of `llrs`.
void check_node(std::span<const RealLanes> llrs, std::span<RealLanes> out);
/// out = b + a
void frozen_bit_node(std::span<const RealLanes> llrs, std::span<RealLanes> out);
/// out = b + (-1)^left a, for each path of `left` from the halves of its origin among the `paths` of `llrs`.
void bit_node(std::span<const RealLanes> llrs, int paths, const NodeBits& left, std::span<RealLanes> out);

/// Continues path p of entries.size() / 2 with a codeword of all zeros, in its place, and with one of all ones, in the
/// second half. The values grow by the LLRs that contradict it, and the tags of the second half are XORed with `flip`.
void extend_paths(std::span<const RealLanes> llrs, uint32_t flip, std::span<Ranked> entries);
/// Where a tag in the first half has the one bit of `field`, the entry is replaced by its counterpart in the second
/// half.
void take_second_half(uint32_t field, std::span<Ranked> entries);

/// The origins of `paths`, and their latest bit repeated `size` times.
void repeat_decisions(std::span<const Ranked> paths, int size, NodeBits& out);
/// out = (left + right, right) for each path of `right`, where either has `size` bits.
void join_halves(const NodeBits& left, const NodeBits& right, int size, NodeBits& out);

/// Steps back: tags[p] = earlier[origin in tags[p]], and words[p] |= bit if that decided for a 1.
void trace_back(std::span<const WordLanes> earlier, uint32_t bit, std::span<WordLanes> tags,
                std::span<WordLanes> words);

}  // namespace pucchsim::simd
