#include "sequences/generators.h"

#include <fmt/core.h>

#include <stdexcept>

#include "sequences/symbol_table.h"

namespace pucchsim {

std::vector<uint8_t> gold_bits(uint32_t c_init, int count) {
  constexpr int kDiscarded = 1600;
  // Bit i of a register is x(n + i).
  uint32_t x1 = 1;
  uint32_t x2 = c_init & 0x7FFFFFFF;
  std::vector<uint8_t> bits(count);
  for (int n = -kDiscarded; n < count; ++n) {
    if (n >= 0) bits[n] = (x1 ^ x2) & 1;
    x1 = x1 >> 1 | ((x1 >> 3 ^ x1) & 1) << 30;
    x2 = x2 >> 1 | ((x2 >> 3 ^ x2 >> 2 ^ x2 >> 1 ^ x2) & 1) << 30;
  }
  return bits;
}

ComplexVector gold_qpsk(uint32_t c_init, int count) {
  const std::vector<uint8_t> bits = gold_bits(c_init, 2 * count);
  ComplexVector sequence(count);
  for (int m = 0; m < count; ++m) {
    sequence[m] = Complex(1 - 2 * bits[2 * m], 1 - 2 * bits[2 * m + 1]) / std::numbers::sqrt2;
  }
  return sequence;
}

bool is_prime(int number) {
  for (int divisor = 2; divisor * divisor <= number; ++divisor) {
    if (number % divisor == 0) return false;
  }
  return number >= 2;
}

uint32_t dmrs_c_init(uint64_t symbol, uint64_t identity, uint64_t extra) {
  return (((symbol + 1) * (2 * identity + 1) << 17) + 2 * identity + extra) % (uint64_t{1} << 31);
}

int prime_below(int length) {
  if (length < 3) throw std::invalid_argument(fmt::format("there is no prime below {}", length));
  int prime = length - 1;
  while (!is_prime(prime)) --prime;
  return prime;
}

ComplexVector zadoff_chu(int root, int prime, int length) {
  ComplexVector sequence(length);
  for (int n = 0; n < length; ++n) {
    const int64_t m = n % prime;
    // Reduced in whole numbers, so that the phase is as exact at length 3300 as at 12.
    sequence[n] = phasor(-static_cast<double>(root * (m * (m + 1) / 2) % prime) / prime);
  }
  return sequence;
}

ComplexVector pn_sequence(uint32_t state, int length) {
  uint32_t s = state | 1U << kPnStateBits;  // bit i is s(k + i)
  ComplexVector sequence(length);
  for (Complex& x : sequence) {
    // The quadrature branch is s(k + 16777232), which the recursion reduces to three taps.
    const uint32_t quadrature = (s >> 4 ^ s >> 7 ^ s >> 18) & 1;
    x = Complex(1.0 - 2 * (s & 1), 1.0 - 2 * quadrature) / std::numbers::sqrt2;
    s = s >> 1 | ((s >> 3 ^ s) & 1) << kPnStateBits;
  }
  return sequence;
}

int type1_root(int length, int u, int v) {
  if (length == 30) return u + 1;
  // With qb = N (u + 1) / 31: q = floor(qb + 1/2) + v (-1)^floor(2 qb).
  const int twice_qb = 2 * prime_below(length) * (u + 1) / 31;
  return (twice_qb + 1) / 2 + (twice_qb % 2 == 0 ? v : -v);
}

ComplexVector low_papr_type1(int length, int u, int v) {
  if (length < 6 || length % 6 != 0 || u < 0 || u >= 30 || v < 0 || v > (length >= 72 ? 1 : 0)) {
    throw std::invalid_argument(fmt::format("there is no type 1 sequence of length {}, u = {}, v = {}", length, u, v));
  }
  if (length < 30) {
    const SymbolTable& table = *find_table(fmt::format("nr-type1-{}", length));
    return modulate(table.alphabet, table.rows[u], length);
  }
  if (length > 30) return zadoff_chu(type1_root(length, u, v), prime_below(length), length);
  ComplexVector sequence = zadoff_chu(u + 1, 31, 31);  // (n + 1)(n + 2) is m (m + 1) from m = 1
  sequence.erase(sequence.begin());
  return sequence;
}

ComplexVector low_papr_type2_gold(int length, uint32_t c_init) {
  const std::vector<uint8_t> bits = gold_bits(c_init, length);
  return modulate({Alphabet::pi2bpsk, 2}, Symbols(bits.begin(), bits.end()), length);
}

}  // namespace pucchsim
