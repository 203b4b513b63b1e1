#include "dsp/modulation.h"

namespace pucchsim {
namespace {

constexpr float kQpskLevel = 0.70710678F;
constexpr float kQam16Level = 0.31622777F;
constexpr int kDrawnBitsPerSymbol = 4;

/// Symbol number n, from the bits of `words` that start at place `first`.
ComplexLanes symbol_of(Modulation modulation, size_t n, const WordLanes& words, int first) {
  const auto sign = [&](int bit) {
    return each_lane(
        [&](int i) { return static_cast<float>(1 - 2 * static_cast<int32_t>(words[i] >> (first + bit) & 1)); });
  };
  if (modulation == Modulation::pi2bpsk) {
    return {sign(0) * (n % 2 == 0 ? kQpskLevel : -kQpskLevel), sign(0) * kQpskLevel};
  }
  if (modulation == Modulation::qpsk) return {sign(0) * kQpskLevel, sign(1) * kQpskLevel};
  return {sign(0) * (sign(2) * -kQam16Level + 2 * kQam16Level), sign(1) * (sign(3) * -kQam16Level + 2 * kQam16Level)};
}

WordLanes is_negative(const RealLanes& x) {
  return each_lane([&](int i) { return x[i] < 0 ? 1U : 0U; });
}

/// For the outer levels of 16QAM.
WordLanes is_outer(const RealLanes& x) {
  return each_lane([&](int i) { return x[i] * x[i] < 4 * kQam16Level * kQam16Level ? 0U : 1U; });
}

}  // namespace

int bits_per_symbol(Modulation modulation) {
  return modulation == Modulation::pi2bpsk ? 1 : modulation == Modulation::qpsk ? 2 : 4;
}

PUCCHSIM_WIDE void modulate(Modulation modulation, const Payload& bits, Rows out, size_t first) {
  const int width = bits_per_symbol(modulation);
  for (size_t n = first; n < first + out.size(); ++n)
    out[n - first] = symbol_of(modulation, n, bits.words[n * width / 32], n * width % 32);
}

PUCCHSIM_WIDE void demodulate(Modulation modulation, ConstRows symbols, Payload& bits, size_t first) {
  const int width = bits_per_symbol(modulation);
  if (first == 0) bits.clear();
  for (size_t n = first; n < first + symbols.size(); ++n) {
    const ComplexLanes& y = symbols[n - first];
    if (modulation == Modulation::pi2bpsk) {
      bits.put(n, is_negative(n % 2 == 0 ? y.im + y.re : y.im - y.re));
      continue;
    }
    bits.put(n * width, is_negative(y.re));
    bits.put(n * width + 1, is_negative(y.im));
    if (modulation == Modulation::qam16) {
      bits.put(n * width + 2, is_outer(y.re));
      bits.put(n * width + 3, is_outer(y.im));
    }
  }
}

PUCCHSIM_WIDE void correlate_bits(Modulation modulation, ConstRows y, std::span<RealLanes> values) {
  for (size_t n = 0; n < y.size(); ++n) {
    if (modulation == Modulation::pi2bpsk) {
      values[n] = (n % 2 == 0 ? y[n].im + y[n].re : y[n].im - y[n].re) * kQpskLevel;
    } else {
      values[2 * n] = y[n].re * kQpskLevel;
      values[2 * n + 1] = y[n].im * kQpskLevel;
    }
  }
}

PUCCHSIM_WIDE void draw_bits(Modulation modulation, RandomStream& random, int symbols, Payload& bits) {
  const int width = bits_per_symbol(modulation);
  const uint32_t mask = (1U << width) - 1;
  bits.clear();
  WordLanes words{};
  for (int n = 0; n < symbols; ++n) {
    const int place = n * kDrawnBitsPerSymbol % 32;
    if (place == 0) words = random.words();
    bits.put(n * width, each_lane([&](int i) { return words[i] >> place & mask; }));
  }
}

PUCCHSIM_WIDE void draw_symbols(Modulation modulation, RandomStream& random, Rows out) {
  WordLanes words{};
  for (size_t n = 0; n < out.size(); ++n) {
    const int place = static_cast<int>(n * kDrawnBitsPerSymbol % 32);
    if (place == 0) words = random.words();
    out[n] = symbol_of(modulation, n, words, place);
  }
}

}  // namespace pucchsim
