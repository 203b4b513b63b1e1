#include "transmitters/modulation.h"

namespace pucchsim {
namespace {

constexpr float kQpskLevel = 0.70710678F;
constexpr float kQam16Level = 0.31622777F;

/// 1 - 2b for bit number `bit` of each word.
RealLanes signs(const WordLanes& words, int bit) {
  return each_lane([&](int i) { return static_cast<float>(1 - 2 * static_cast<int32_t>(words[i] >> bit & 1)); });
}

/// Counts the lanes in which a and b lie on different sides of zero.
void count_crossings(const RealLanes& a, const RealLanes& b, IntLanes& count) {
  count = each_lane([&](int i) { return count[i] + ((a[i] < 0) != (b[i] < 0) ? 1 : 0); });
}

/// Positive for the outer levels of 16QAM.
RealLanes beyond_inner(const RealLanes& x) {
  return x * x + -4 * kQam16Level * kQam16Level;
}

}  // namespace

int bits_per_symbol(Modulation modulation) {
  return modulation == Modulation::pi2bpsk ? 1 : modulation == Modulation::qpsk ? 2 : 4;
}

void draw_symbols(Modulation modulation, RandomStream& random, Rows out) {
  WordLanes words{};
  for (size_t n = 0; n < out.size(); ++n) {
    const int bit = n % 8 * 4;
    if (bit == 0) words = random.words();
    const RealLanes first = signs(words, bit);
    if (modulation == Modulation::pi2bpsk) {
      out[n] = {first * (n % 2 == 0 ? kQpskLevel : -kQpskLevel), first * kQpskLevel};
    } else if (modulation == Modulation::qpsk) {
      out[n] = {first * kQpskLevel, signs(words, bit + 1) * kQpskLevel};
    } else {
      out[n] = {first * (signs(words, bit + 2) * -kQam16Level + 2 * kQam16Level),
                signs(words, bit + 1) * (signs(words, bit + 3) * -kQam16Level + 2 * kQam16Level)};
    }
  }
}

IntLanes count_bit_errors(Modulation modulation, ConstRows sent, ConstRows received) {
  IntLanes errors{};
  for (size_t n = 0; n < sent.size(); ++n) {
    const ComplexLanes& x = sent[n];
    const ComplexLanes& y = received[n];
    if (modulation == Modulation::pi2bpsk) {
      count_crossings(all_lanes(1.F), x.re * y.re + x.im * y.im, errors);
      continue;
    }
    count_crossings(x.re, y.re, errors);
    count_crossings(x.im, y.im, errors);
    if (modulation == Modulation::qam16) {
      count_crossings(beyond_inner(x.re), beyond_inner(y.re), errors);
      count_crossings(beyond_inner(x.im), beyond_inner(y.im), errors);
    }
  }
  return errors;
}

}  // namespace pucchsim
