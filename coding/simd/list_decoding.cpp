#include "coding/uci/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/simd/list_decoding.cpp"
#include <hwy/foreach_target.h>

#include "coding/simd/words-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

/// A tree of blends over a power of two of rows: several times faster than a gather.
template <int count, typename T>
HWY_INLINE auto blend_rows(const Lanes<T>* rows, Words tag, int lane) {
  if constexpr (count == 1) {
    return load(rows[0], lane);
  } else {
    const auto upper = hn::RebindMask(hn::Rebind<T, Tag>(), hn::TestBit(tag, splat_word(count / 2)));
    return hn::IfThenElse(upper, blend_rows<count / 2>(rows + count / 2, tag, lane),
                          blend_rows<count / 2>(rows, tag, lane));
  }
}

/// In each lane, the row that the origin in `tag` names. `known` is the number of rows, or else 0.
template <int known, typename T>
HWY_INLINE auto row_of_origin(const Lanes<T>* rows, Words tag, int lane) {
  if constexpr (known > 0) {
    return blend_rows<known>(rows, tag, lane);
  } else {
    const auto index = hn::BitCast(kSigned, hn::ShiftLeft<4>(tag & splat_word(kOriginField))) + hn::Iota(kSigned, lane);
    static_assert(kLanes == 1 << 4);
    return hn::GatherIndex(hn::Rebind<T, Tag>(), rows->data(), index);
  }
}

/// Calls `kernel` with the count as a constant where blends pay, and otherwise with 0.
template <typename Kernel>
HWY_INLINE void with_known_count(int count, const Kernel& kernel) {
  if (count == 1) return kernel(std::integral_constant<int, 1>());
  if constexpr (kWidth >= 4) {
    if (count == 2) return kernel(std::integral_constant<int, 2>());
    if (count == 4) return kernel(std::integral_constant<int, 4>());
    if (count == 8) return kernel(std::integral_constant<int, 8>());
  }
  if constexpr (kWidth >= 8) {
    if (count == 16) return kernel(std::integral_constant<int, 16>());
    if (count == 32) return kernel(std::integral_constant<int, 32>());
  }
  kernel(std::integral_constant<int, 0>());
}

void check_node(std::span<const RealLanes> llrs, std::span<RealLanes> out) {
  for (size_t j = 0; j < out.size(); ++j) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const Vector a = load(llrs[j], i);
      const Vector b = load(llrs[j + out.size()], i);
      store(flip_sign(hn::Min(hn::Abs(a), hn::Abs(b)), hn::BitCast(kUnsigned, hn::Xor(a, b))), out[j], i);
    }
  }
}

void frozen_bit_node(std::span<const RealLanes> llrs, std::span<RealLanes> out) {
  for (size_t j = 0; j < out.size(); ++j) {
    for (int i = 0; i < kLanes; i += kWidth) store(load(llrs[j + out.size()], i) + load(llrs[j], i), out[j], i);
  }
}

void bit_node(std::span<const RealLanes> llrs, int paths, const NodeBits& left, std::span<RealLanes> out) {
  with_known_count(paths, [&](auto known) HWY_ATTR {
    const int survivors = left.paths;
    const int size = out.size() / survivors;
    for (int j = 0; j < size; ++j) {
      const RealLanes* first = &llrs[j * paths];
      const RealLanes* second = &llrs[(j + size) * paths];
      const WordLanes* words = &left.words[j / 32 * survivors];
      RealLanes* HWY_RESTRICT sums = &out[j * survivors];
      for (int i = 0; i < kLanes; i += kWidth) {
        for (int p = 0; p < survivors; ++p) {
          const Words origin = load(left.origins[p], i);
          const Vector a = row_of_origin<known()>(first, origin, i);
          const Vector b = row_of_origin<known()>(second, origin, i);
          store(b + flip_sign(a, hn::ShiftLeftSame(load(words[p], i), 31 - j % 32)), sums[p], i);
        }
      }
    }
  });
}

void extend_paths(std::span<const RealLanes> llrs, uint32_t flip, std::span<Ranked> entries) {
  const size_t paths = entries.size() / 2;
  for (size_t p = 0; p < paths; ++p) {
    for (int i = 0; i < kLanes; i += kWidth) {
      Vector zeros = load(entries[p].value, i);
      Vector ones = zeros;
      for (size_t j = p; j < llrs.size(); j += paths) {
        zeros -= hn::Min(load(llrs[j], i), splat(0));
        ones += hn::Max(load(llrs[j], i), splat(0));
      }
      const Words tag = hn::AndNot(splat_word(kOriginField | kDecisionField), load(entries[p].tag, i)) | splat_word(p);
      store(zeros, entries[p].value, i);
      store(tag, entries[p].tag, i);
      store(ones, entries[paths + p].value, i);
      store(tag ^ splat_word(flip), entries[paths + p].tag, i);
    }
  }
}

void take_second_half(uint32_t field, std::span<Ranked> entries) {
  for (size_t p = 0; p < entries.size() / 2; ++p) {
    Ranked& first = entries[p];
    const Ranked& second = entries[entries.size() / 2 + p];
    for (int i = 0; i < kLanes; i += kWidth) {
      const auto taken = hn::TestBit(load(first.tag, i), splat_word(field));
      store(hn::IfThenElse(hn::RebindMask(kTag, taken), load(second.value, i), load(first.value, i)), first.value, i);
      store(hn::IfThenElse(taken, load(second.tag, i), load(first.tag, i)), first.tag, i);
    }
  }
}

/// Passes kCount entries, which lie `stride` apart, through the comparators between them.
template <int kCount, size_t kComparators>
HWY_INLINE void exchange(const std::array<Comparator, kComparators>& comparators, Ranked* entries, int stride) {
  for (int i = 0; i < kLanes; i += kWidth) {
    hn::Vec<decltype(kSigned)> values[kCount];
    Words tags[kCount];
    HWY_UNROLL(8) for (int n = 0; n < kCount; ++n) {
      values[n] = hn::BitCast(kSigned, load(entries[n * stride].value, i));
      tags[n] = load(entries[n * stride].tag, i);
    }
    HWY_UNROLL(19) for (const auto [low, high] : comparators) {
      const auto swap = hn::RebindMask(kUnsigned, values[high] < values[low]);
      const auto least = hn::Min(values[low], values[high]);
      const Words its_tag = hn::IfThenElse(swap, tags[high], tags[low]);
      values[high] = hn::Max(values[low], values[high]);
      tags[high] = hn::IfThenElse(swap, tags[low], tags[high]);
      values[low] = least;
      tags[low] = its_tag;
    }
    HWY_UNROLL(8) for (int n = 0; n < kCount; ++n) {
      store(hn::BitCast(kTag, values[n]), entries[n * stride].value, i);
      store(tags[n], entries[n * stride].tag, i);
    }
  }
}

void compare_exchange(const SortingNetwork& network, std::span<Ranked> entries) {
  static constexpr std::array<Comparator, 1> kTwo = {{{0, 1}}};
  static constexpr std::array<Comparator, 19> kEight = {{{0, 1},
                                                         {2, 3},
                                                         {4, 5},
                                                         {6, 7},
                                                         {0, 2},
                                                         {1, 3},
                                                         {4, 6},
                                                         {5, 7},
                                                         {1, 2},
                                                         {5, 6},
                                                         {0, 4},
                                                         {1, 5},
                                                         {2, 6},
                                                         {3, 7},
                                                         {2, 4},
                                                         {3, 5},
                                                         {1, 2},
                                                         {3, 4},
                                                         {5, 6}}};
  for (const int first : network.eights) exchange<8>(kEight, &entries[first], 1);
  for (const auto [low, high] : network.comparators) exchange<2>(kTwo, &entries[low], high - low);
}

void repeat_decisions(std::span<const Ranked> paths, int size, NodeBits& out) {
  out.paths = paths.size();
  const Words ones = splat_word(~0U >> std::max(32 - size, 0));
  for (size_t p = 0; p < paths.size(); ++p) {
    for (int i = 0; i < kLanes; i += kWidth) {
      const Words tag = load(paths[p].tag, i);
      const Words word = hn::IfThenElseZero(hn::TestBit(tag, splat_word(kDecisionField)), ones);
      store(tag, out.origins[p], i);
      for (int w = 0; 32 * w < size; ++w) store(word, out.words[w * paths.size() + p], i);
    }
  }
}

void join_halves(const NodeBits& left, const NodeBits& right, int size, NodeBits& out) {
  const int paths = out.paths = right.paths;
  with_known_count(left.paths, [&](auto known) HWY_ATTR {
    for (int p = 0; p < paths; ++p) {
      for (int i = 0; i < kLanes; i += kWidth) {
        const Words origin = load(right.origins[p], i);
        store(row_of_origin<known()>(left.origins.data(), origin, i), out.origins[p], i);
        for (int w = 0; 32 * w < size; ++w) {
          const Words second = load(right.words[w * paths + p], i);
          const Words first = row_of_origin<known()>(&left.words[w * left.paths], origin, i) ^ second;
          if (size < 32) {
            store(first | hn::ShiftLeftSame(second, size), out.words[p], i);
          } else {
            store(first, out.words[w * paths + p], i);
            store(second, out.words[(w + size / 32) * paths + p], i);
          }
        }
      }
    }
  });
}

void trace_back(std::span<const WordLanes> earlier, uint32_t bit, std::span<WordLanes> tags,
                std::span<WordLanes> words) {
  with_known_count(earlier.size(), [&](auto known) HWY_ATTR {
    for (size_t p = 0; p < tags.size(); ++p) {
      for (int i = 0; i < kLanes; i += kWidth) {
        const Words tag = row_of_origin<known()>(earlier.data(), load(tags[p], i), i);
        store(tag, tags[p], i);
        store(load(words[p], i) | hn::IfThenElseZero(hn::TestBit(tag, splat_word(kDecisionField)), splat_word(bit)),
              words[p], i);
      }
    }
  });
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

PUCCHSIM_DISPATCH(void, check_node, (std::span<const RealLanes> llrs, std::span<RealLanes> out), (llrs, out),
                  llrs.size() == 2 * out.size())
PUCCHSIM_DISPATCH(void, frozen_bit_node, (std::span<const RealLanes> llrs, std::span<RealLanes> out), (llrs, out),
                  llrs.size() == 2 * out.size())
PUCCHSIM_DISPATCH(void, bit_node,
                  (std::span<const RealLanes> llrs, int paths, const NodeBits& left, std::span<RealLanes> out),
                  (llrs, paths, left, out),
                  llrs.size() * left.paths == 2 * out.size() * paths && out.size() <= 32 * left.words.size())
PUCCHSIM_DISPATCH(void, extend_paths, (std::span<const RealLanes> llrs, uint32_t flip, std::span<Ranked> entries),
                  (llrs, flip, entries), entries.size() % 2 == 0 && entries.size() / 2 <= kMaxPaths)
PUCCHSIM_DISPATCH(void, take_second_half, (uint32_t field, std::span<Ranked> entries), (field, entries),
                  entries.size() % 2 == 0)
PUCCHSIM_DISPATCH(void, compare_exchange, (const SortingNetwork& network, std::span<Ranked> entries),
                  (network, entries),
                  (network.eights.empty() || network.eights.back() + 8 <= entries.size()) &&
                      (network.comparators.empty() || network.comparators.back().high < entries.size()))
PUCCHSIM_DISPATCH(void, repeat_decisions, (std::span<const Ranked> paths, int size, NodeBits& out), (paths, size, out),
                  (size + 31) / 32 * paths.size() <= out.words.size())
PUCCHSIM_DISPATCH(void, join_halves, (const NodeBits& left, const NodeBits& right, int size, NodeBits& out),
                  (left, right, size, out), (2 * size + 31) / 32 * right.paths <= out.words.size())
PUCCHSIM_DISPATCH(void, trace_back,
                  (std::span<const WordLanes> earlier, uint32_t bit, std::span<WordLanes> tags,
                   std::span<WordLanes> words),
                  (earlier, bit, tags, words), tags.size() == words.size())

}  // namespace pucchsim::simd
#endif
