#include "dsp/modulation.h"

namespace pucchsim {
namespace {

constexpr float kQpskLevel = 0.70710678F;

/// Symbol number n, from the bits of `words` that start at place `first`. On each axis, the level is
///     s0 (2^(m-1) - s1 (2^(m-2) - ...))   for the signs s of its m bits.
template <int kBits>
ComplexLanes symbol_of(size_t n, const WordLanes& words, int first) {
  const auto sign = [&](int bit) {
    return each_lane(
        [&](int i) { return static_cast<float>(1 - 2 * static_cast<int32_t>(words[i] >> (first + bit) & 1)); });
  };
  if (kBits == 1) return {sign(0) * (n % 2 == 0 ? kQpskLevel : -kQpskLevel), sign(0) * kQpskLevel};
  const auto level = [&](int axis) {
    RealLanes size = all_lanes(level_unit(kBits));
    for (int bit = kBits - 2; bit > 0; bit -= 2)
      size = sign(bit + axis) * size * -1.F + level_unit(kBits) * (1 << (kBits - bit) / 2);
    return sign(axis) * size;
  };
  return {level(0), level(1)};
}

/// Calls `job` with the bits of a symbol as a constant.
template <typename Job>
void with_width(Modulation modulation, Job job) {
  switch (modulation) {
    case Modulation::pi2bpsk:
      return job(std::integral_constant<int, 1>());
    case Modulation::qpsk:
      return job(std::integral_constant<int, 2>());
    case Modulation::qam16:
      return job(std::integral_constant<int, 4>());
    case Modulation::qam64:
      return job(std::integral_constant<int, 6>());
    case Modulation::qam256:
      return job(std::integral_constant<int, 8>());
  }
}

WordLanes is_negative(const RealLanes& x) {
  return each_lane([&](int i) { return x[i] < 0 ? 1U : 0U; });
}

int drawn_bits_per_symbol(Modulation modulation) {
  return bits_per_symbol(modulation) > 4 ? 8 : 4;
}

}  // namespace

PUCCHSIM_WIDE void modulate(Modulation modulation, const Payload& bits, Elements out, size_t first) {
  with_width(modulation, [&](auto width) {
    for (size_t n = first; n < first + out.size(); ++n) {
      const WordLanes* word = &bits.words[n * width / 32];
      const int place = n * width % 32;
      const auto straddled = [&](int i) { return word[0][i] >> place | word[1][i] << (32 - place); };
      out[n - first] =
          place + width > 32 ? symbol_of<width>(n, each_lane(straddled), 0) : symbol_of<width>(n, *word, place);
    }
  });
}

PUCCHSIM_WIDE void demodulate(Modulation modulation, ConstElements symbols, size_t first, Payload& bits) {
  const int width = bits_per_symbol(modulation);
  const float outermost = level_unit(width) * (1 << width / 2);
  for (size_t n = first; n < first + symbols.size(); ++n) {
    ComplexLanes y = symbols[n - first];
    if (modulation == Modulation::pi2bpsk) bits.put(n, is_negative(n % 2 == 0 ? y.im + y.re : y.im - y.re));
    float middle = outermost;
    for (int bit = 0; bit + 1 < width; bit += 2) {
      const auto fold = [&](const RealLanes& x) { return each_lane([&](int i) { return middle - std::abs(x[i]); }); };
      if (bit > 0) y = {fold(y.re), fold(y.im)};
      bits.put(n * width + bit, is_negative(y.re));
      bits.put(n * width + bit + 1, is_negative(y.im));
      middle /= 2;
    }
  }
}

PUCCHSIM_WIDE void correlate_bits(Modulation modulation, ConstElements y, std::span<RealLanes> values, float factor) {
  const float level = kQpskLevel * factor;
  for (size_t n = 0; n < y.size(); ++n) {
    if (modulation == Modulation::pi2bpsk) {
      values[n] = (n % 2 == 0 ? y[n].im + y[n].re : y[n].im - y[n].re) * level;
    } else {
      values[2 * n] = y[n].re * level;
      values[2 * n + 1] = y[n].im * level;
    }
  }
}

PUCCHSIM_WIDE void draw_bits(Modulation modulation, RandomStream& random, int symbols, Payload& bits) {
  const int width = bits_per_symbol(modulation);
  const int drawn = drawn_bits_per_symbol(modulation);
  const uint32_t mask = (1U << width) - 1;
  bits.clear();
  WordLanes words{};
  for (int n = 0; n < symbols; ++n) {
    const int place = n * drawn % 32;
    if (place == 0) words = random.words();
    const WordLanes own = each_lane([&](int i) { return words[i] >> place & mask; });
    bits.put(n * width, own);
    const int room = 32 - n * width % 32;
    if (room < width) bits.put(n * width + room, each_lane([&](int i) { return own[i] >> room; }));
  }
}

PUCCHSIM_WIDE void draw_symbols(Modulation modulation, RandomStream& random, Elements out) {
  with_width(modulation, [&](auto width) {
    WordLanes words{};
    for (size_t n = 0; n < out.size(); ++n) {
      const int place = static_cast<int>(n * drawn_bits_per_symbol(modulation) % 32);
      if (place == 0) words = random.words();
      out[n] = symbol_of<width>(n, words, place);
    }
  });
}

}  // namespace pucchsim
