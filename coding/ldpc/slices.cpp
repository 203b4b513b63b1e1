#include "coding/ldpc/slices.h"

#include <bit>

namespace pucchsim {
namespace {

/// Bit j of either half of word[i] changes places with bit i of that half of word[j]. Corners of 8, 4, 2 and 1 are
/// swapped in turn, on two words at once.
WordLanes transposed_halves(const WordLanes& word) {
  static_assert(std::endian::native == std::endian::little);
  auto pairs = std::bit_cast<std::array<uint64_t, kLanes / 2>>(word);
  const auto swap_corners = [&](int size, uint64_t mask) {
    for (int n = 0; n < kLanes / 4; ++n) {
      const int i = n / (size / 2) * size + n % (size / 2);
      const uint64_t change = (pairs[i] >> size ^ pairs[i + size / 2]) & mask;
      pairs[i] ^= change << size;
      pairs[i + size / 2] ^= change;
    }
  };
  swap_corners(8, 0x00FF00FF00FF00FF);
  swap_corners(4, 0x0F0F0F0F0F0F0F0F);
  swap_corners(2, 0x3333333333333333);
  for (uint64_t& pair : pairs) {
    const uint64_t change = (pair >> 1 ^ pair >> 32) & 0x55555555;
    pair ^= change << 1 | change << 32;
  }
  return std::bit_cast<WordLanes>(pairs);
}

void add_slices(const Slice* __restrict terms, int count, Slice* __restrict sums) {
  for (int n = 0; n < count; ++n) sums[n] ^= terms[n];
}

/// Long division by g(D^stride), from `first` on and as far as whole strides go. Returns where the remainder starts.
template <int stride>
int divide(const Crc& crc, std::span<Slice> bits, int first) {
  for (; first + (crc.bits + 1) * stride <= std::ssize(bits); first += stride) {
    std::array<Slice, stride> quotient;
    std::copy_n(&bits[first], stride, quotient.begin());
    for (uint32_t taps = crc.generator ^ 1U << crc.bits; taps != 0; taps &= taps - 1) {
      add_slices(quotient.data(), stride, &bits[first + (crc.bits - std::countr_zero(taps)) * stride]);
    }
  }
  return first;
}

/// Leaves the remainder in the last crc.bits. Mod 2, g(D^8) = g(D)^8 is a multiple of g(D), so long strides come first.
void reduce(const Crc& crc, std::span<Slice> bits) {
  divide<1>(crc, bits, divide<8>(crc, bits, divide<64>(crc, bits, 0)));
}

}  // namespace

PUCCHSIM_WIDE void to_slices(const Payload& bits, std::span<Slice> out) {
  const auto unpack = [](const WordLanes& word, Slice* slices) {
    const WordLanes halves = transposed_halves(word);
    for (int i = 0; i < kLanes; ++i) slices[i] = halves[i];
    for (int i = 0; i < kLanes; ++i) slices[kLanes + i] = halves[i] >> 16;
  };
  const size_t whole = out.size() / 32;
  for (size_t w = 0; w < whole; ++w) unpack(bits.words[w], &out[32 * w]);
  if (out.size() % 32 == 0) return;
  std::array<Slice, 32> last;
  unpack(bits.words[whole], last.data());
  std::copy_n(last.begin(), out.size() % 32, &out[32 * whole]);
}

PUCCHSIM_WIDE void from_slices(std::span<const Slice> slices, Slice lanes, Payload& out) {
  out.words.resize((slices.size() + 31) / 32);
  const WordLanes taken = each_lane([&](int i) { return (lanes >> i & 1) != 0 ? ~0U : 0U; });
  const auto pack = [&](const Slice* from, WordLanes& word) {
    const WordLanes bits =
        transposed_halves(each_lane([&](int i) { return from[i] | uint32_t{from[kLanes + i]} << 16; }));
    word = each_lane([&](int i) { return (word[i] & ~taken[i]) | (bits[i] & taken[i]); });
  };
  const size_t whole = slices.size() / 32;
  for (size_t w = 0; w < whole; ++w) pack(&slices[32 * w], out.words[w]);
  if (slices.size() % 32 == 0) return;
  std::array<Slice, 32> last{};
  std::copy(slices.begin() + 32 * whole, slices.end(), last.begin());
  pack(last.data(), out.words[whole]);
}

PUCCHSIM_WIDE void add_rotated(std::span<const Slice> terms, int shift, std::span<Slice> sums) {
  const int rest = terms.size() - shift;
  add_slices(terms.data() + shift, rest, sums.data());
  add_slices(terms.data(), shift, sums.data() + rest);
}

PUCCHSIM_WIDE void decide_lane(const int8_t* llrs, int lane, std::span<Slice> out) {
  const Slice bit = 1 << lane;
  for (size_t n = 0; n < out.size(); ++n) out[n] = (out[n] & ~bit) | (llrs[n] > 0 ? 0 : bit);
}

PUCCHSIM_WIDE void attach_crc(const Crc& crc, std::span<Slice> block) {
  std::vector<Slice> bits(block.begin(), block.end());
  std::fill(bits.end() - crc.bits, bits.end(), 0);
  reduce(crc, bits);
  std::copy(bits.end() - crc.bits, bits.end(), block.end() - crc.bits);
}

PUCCHSIM_WIDE Slice passes_crc(const Crc& crc, std::span<const Slice> block) {
  std::vector<Slice> bits(block.begin(), block.end());
  reduce(crc, bits);
  Slice passed = kEveryLane;
  for (const Slice remainder : std::span(bits).last(crc.bits)) passed &= ~remainder;
  return passed;
}

}  // namespace pucchsim
