// TS 38.211 5.2.1, all sums mod 2:
//   c(n) = x1(n + 1600) + x2(n + 1600)
//   x1(n + 31) = x1(n + 3) + x1(n),                          x1(0 .. 30) = 1, 0, ..., 0
//   x2(n + 31) = x2(n + 3) + x2(n + 2) + x2(n + 1) + x2(n),  x2(0 .. 30) = the bits of c_init
// A word holds x(n) .. x(n + 31), the first in its lowest bit.
#include "coding/scrambling.h"

#include <bit>
#include <stdexcept>

namespace pucchsim {
namespace {

constexpr int kGoldOffset = 1600;
constexpr int kLongestJump = 8191;

/// The sequence x(n + 31) = sum of x(n + i) over the bits i < 4 of `taps`.
template <uint32_t taps>
struct MSequence {
  static constexpr uint32_t tap(int i, uint32_t bits) { return (taps >> i & 1) != 0 ? bits : 0; }

  static uint32_t first_word(uint32_t state) {
    return (state & 0x7FFFFFFF) | (tap(0, state) ^ tap(1, state >> 1) ^ tap(2, state >> 2) ^ tap(3, state >> 3)) << 31;
  }

  /// The last four bits of the next word also depend on its first four.
  static uint32_t next_word(uint32_t word) {
    const uint32_t part = tap(0, word >> 1) ^ tap(1, word >> 2) ^ tap(2, word >> 3) ^ tap(3, word >> 4);
    return part ^ tap(0, part << 31) ^ tap(1, part << 30) ^ tap(2, part << 29) ^ tap(3, part << 28);
  }

  /// x(n + steps) = sum_i r(i) x(n + i), where r(D) = D^steps modulo the sequence's polynomial.
  static uint32_t jump_polynomial(int steps) {
    static constexpr auto kPowers = [] {
      std::array<uint32_t, kLongestJump + 1> r{1};
      for (int n = 0; n < kLongestJump; ++n) r[n + 1] = (r[n] << 1 & 0x7FFFFFFF) ^ (r[n] >> 30) * taps;
      return r;
    }();
    return kPowers[steps];
  }

  /// One word, or one for each lane.
  template <typename Words>
  static Words advance(Words words, int64_t steps) {
    for (; steps > 0; steps -= kLongestJump) {
      Words next;
      Words sum{};
      for (size_t i = 0; i < words.size(); ++i) next[i] = next_word(words[i]) << 1;
      for (uint32_t r = jump_polynomial(std::min<int64_t>(steps, kLongestJump)); r != 0; r &= r - 1) {
        const int shift = std::countr_zero(r);
        for (size_t i = 0; i < words.size(); ++i) sum[i] ^= words[i] >> shift ^ next[i] << (31 - shift);
      }
      words = sum;
    }
    return words;
  }
};

class GoldWords {
 public:
  GoldWords(const WordLanes& c_init, int64_t first)
      : x1_(X1::advance(std::array{X1::first_word(1)}, first + kGoldOffset)[0]),
        x2_(X2::advance(each_lane([&](int i) { return X2::first_word(c_init[i]); }), first + kGoldOffset)) {}

  WordLanes next() {
    const WordLanes c = each_lane([&](int i) { return x1_ ^ x2_[i]; });
    x1_ = X1::next_word(x1_);
    x2_ = each_lane([&](int i) { return X2::next_word(x2_[i]); });
    return c;
  }

 private:
  using X1 = MSequence<0b1001>;
  using X2 = MSequence<0b1111>;

  uint32_t x1_;
  WordLanes x2_;
};

}  // namespace

PUCCHSIM_WIDE void gold_bits(const WordLanes& c_init, int first, Payload& out) {
  if (first < 0) throw std::invalid_argument("the Gold sequence starts at c(0)");
  GoldWords gold(c_init, first);
  for (WordLanes& word : out.words) word = gold.next();
}

PUCCHSIM_WIDE void scramble(const WordLanes& c_init, int size, Payload& bits) {
  if (size < 0 || size > 32 * bits.words.size()) throw std::invalid_argument("too few words to scramble");
  GoldWords gold(c_init, 0);
  for (int n = 0; n < size; n += 32) {
    const WordLanes c = gold.next();
    const uint32_t used = ~0U >> std::max(n + 32 - size, 0);
    WordLanes& word = bits.words[n / 32];
    word = each_lane([&](int i) { return word[i] ^ (c[i] & used); });
  }
}

PUCCHSIM_WIDE void descramble(const WordLanes& c_init, std::span<RealLanes> llrs) {
  GoldWords gold(c_init, 0);
  for (size_t first = 0; first < llrs.size(); first += 32) {
    WordLanes c = gold.next();
    for (RealLanes& llr : llrs.subspan(first, std::min<size_t>(32, llrs.size() - first))) {
      llr = each_lane([&](int i) { return std::bit_cast<float>(std::bit_cast<uint32_t>(llr[i]) ^ c[i] << 31); });
      c = each_lane([&](int i) { return c[i] >> 1; });
    }
  }
}

}  // namespace pucchsim
