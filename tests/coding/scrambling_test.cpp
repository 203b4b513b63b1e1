#include "coding/scrambling.h"

#include <catch2/catch.hpp>

#include "blocks.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// TS 38.211 5.2.1, a bit at a time.
Bits plain_gold(uint32_t c_init, int first, int count) {
  Bits x1(31);
  Bits x2(31);
  x1[0] = 1;
  for (int i = 0; i < 31; ++i) x2[i] = c_init >> i & 1;
  Bits c;
  for (int n = 0; n < 1600 + first + count; ++n) {
    x1.push_back(x1[n + 3] ^ x1[n]);
    x2.push_back(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n]);
    if (n >= 1600 + first) c.push_back(x1[n] ^ x2[n]);
  }
  return c;
}

}  // namespace

TEST_CASE("the Gold sequence has its check values") {
  Payload c(32);
  gold_bits({{0, 1, 1234, 0x7FFFFFFF}}, 0, c);
  const std::string expected[] = {"00000010000110100001001001111010", "00000010100000110000001101110100",
                                  "11000001011011000010010111111010", "11111101000010111111001110001110"};
  for (int lane = 0; lane < 4; ++lane) {
    std::string digits;
    for (const uint8_t bit : bits_of(c, 32, lane)) digits += bit != 0 ? '1' : '0';
    CHECK(digits == expected[lane]);
  }
}

TEST_CASE("the Gold sequence follows its recurrence from any place") {
  boost::random::mt19937 random(1);
  for (const int first : {0, 1, 31, 32, 2199, 6591, 6592, 20000}) {
    const WordLanes c_init = random_payload(32, random).words[0];
    Payload c = random_payload(320, random);
    gold_bits(c_init, first, c);
    for (int i = 0; i < kLanes; ++i) CHECK(bits_of(c, 320, i) == plain_gold(c_init[i], first, 320));
  }
}

TEST_CASE("scrambling adds the Gold sequence to the bits in use, and descrambling takes it off their LLRs") {
  boost::random::mt19937 random(2);
  for (const int size : {6, 32, 48, 288, 100'002}) {
    const WordLanes c_init = random_payload(31, random).words[0];
    const Payload bits = random_payload(size, random);
    Payload scrambled = bits;
    scramble(c_init, size, scrambled);
    for (int i = 0; i < kLanes; ++i) {
      Bits expected = plain_gold(c_init[i], 0, size);
      for (int n = 0; n < size; ++n) expected[n] ^= bits.bit(n, i);
      expected.resize(32 * bits.words.size());
      CHECK(bits_of(scrambled, expected.size(), i) == expected);
    }
    std::vector<RealLanes> llrs = received(scrambled, size, 0, random);
    descramble(c_init, llrs);
    CHECK(llrs == received(bits, size, 0, random));
  }
}
