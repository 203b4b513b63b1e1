#include <bit>
#include <catch2/catch.hpp>
#include <set>

#include "blocks.h"
#include "coding/uci/polar_code.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

const std::pair<int, int> kSomeCodes[] = {{4, 32}, {11, 48}, {16, 288}, {22, 48}, {40, 96}, {361, 1089}};

/// Whether the lists agree in the given lanes, with the metrics of `b` scaled by `factor`.
bool same_lists(std::span<const UciCandidate> a, int a_lane, std::span<const UciCandidate> b, int b_lane,
                float factor) {
  return std::ranges::equal(a, b, [&](const UciCandidate& x, const UciCandidate& y) {
    const int size = 32 * x.bits.words.size();
    return bits_of(x.bits, size, a_lane) == bits_of(y.bits, size, b_lane) &&
           x.crc_passed[a_lane] == y.crc_passed[b_lane] && x.metric[a_lane] * factor == y.metric[b_lane];
  });
}

}  // namespace

TEST_CASE("the UCI encoder has its check values") {
  const std::pair<int, std::string> cases[] = {
      {4, "9c4312f7"},
      {16, "e26a96b1b83190289b69dfbc"},
      {16, "0ff752752cab7a49e23c3a6a30d29535296d8b63e9a7401687b0434c6aa332fb1f5dc82a"},
      {22, "9b1ee049f98436027b95c391201dcf321f57ce95d18b9668180b793805c08e3ef0c7f04d"},
      {22, "8351bf8be899b604049171e0e6d1d74ba552"},
      {22, "f2c7f68faedd"},
      {40, "f06e32bf946f1347761eb9c7"}};
  for (const auto& [a, expected] : cases) {
    Bits payload(a);
    for (int n = 0; n < a; ++n) payload[n] = "10110"[n % 5] - '0';
    const int e = 4 * expected.size();
    const Bits coded = bits_of(encoded(UciEncoder(a, e), in_all_lanes(payload)), e, kLanes - 1);
    std::string digits;
    for (int n = 0; n < e; n += 4)
      digits += "0123456789abcdef"[8 * coded[n] + 4 * coded[n + 1] + 2 * coded[n + 2] + coded[n + 3]];
    CHECK(digits == expected);
  }
}

// TS 38.212 6.3.1.3.1: n_PC^wm is 1 if E - K + 3 > 192. Around there, the code is the same in all else.
TEST_CASE("one parity bit moves to a row of least weight from E - K + 3 = 193 on") {
  const int a = GENERATE(range(12, 20));
  const int k = a + 6;
  const auto inputs = [&](int excess) { return polar_code({0, a, kCrc6, 3, excess + k - 3}).inputs; };
  CHECK(inputs(191) == inputs(192));
  CHECK(inputs(193) == inputs(194));
  const std::vector<PolarInput> before = inputs(192);
  const std::vector<PolarInput> after = inputs(193);
  std::vector<int> moved_to;
  int least_weight = 32;
  for (unsigned n = 0; n < before.size(); ++n) {
    if (before[n] != PolarInput::information) continue;
    least_weight = std::min(least_weight, std::popcount(n));
    if (after[n] == PolarInput::parity) moved_to.push_back(std::popcount(n));
  }
  CHECK(moved_to == std::vector{least_weight});
}

TEST_CASE("the size of a code follows the limits of its clauses") {
  for (const auto& [a, e, fits, segments, crc_bits, k] : {std::tuple{3, 3, true, 1, 0, 3},
                                                          {11, 10, false, 1, 0, 11},
                                                          {12, 20, false, 1, 6, 18},
                                                          {12, 21, true, 1, 6, 18},
                                                          {19, 28, true, 1, 6, 25},
                                                          {20, 30, false, 1, 11, 31},
                                                          {20, 31, true, 1, 11, 31},
                                                          {20, 8193, false, 1, 11, 31},
                                                          {359, 2000, true, 1, 11, 370},
                                                          {360, 1087, true, 1, 11, 371},
                                                          {360, 1088, true, 2, 11, 191},
                                                          {1012, 1087, true, 1, 11, 1023},
                                                          {1013, 1035, false, 2, 11, 518},
                                                          {1013, 1036, true, 2, 11, 518},
                                                          {1706, 4608, true, 2, 11, 864}}) {
    CAPTURE(a, e);
    const UciCodeSize size = uci_code_size(a, e);
    CHECK(size.fits == fits);
    CHECK(size.segments == segments);
    CHECK(size.crc_bits == crc_bits);
    CHECK(size.information_bits == k);
    CHECK(size.code_rate == Approx(1.0 * segments * k / e));
  }
  CHECK_FALSE(uci_code_size(2, 32).fits);
  CHECK_FALSE(uci_code_size(1707, 4608).fits);
  CHECK_FALSE(uci_code_size(4, 0).fits);
  CHECK(uci_code_size(11, 16).is_ambiguous);
  CHECK_FALSE(uci_code_size(10, 16).is_ambiguous);
}

TEST_CASE("what does not fit is refused") {
  CHECK_THROWS_AS(UciEncoder(22, 32), std::invalid_argument);
  CHECK_THROWS_AS(UciDecoder(2, 32, 8), std::invalid_argument);
  CHECK_THROWS_AS(UciDecoder(22, 64, 0), std::invalid_argument);
  CHECK_THROWS_AS(UciDecoder(4, 64, 33), std::invalid_argument);
  CHECK_THROWS_AS(UciDecoder(22, 64, 8).decode(std::vector<RealLanes>(63)), std::invalid_argument);
  CHECK_THROWS_AS(encoded(UciEncoder(40, 96), Payload(32)), std::invalid_argument);
}

TEST_CASE("two segments are the codes of the two halves, after a filler bit and before a spare one") {
  boost::random::mt19937 random(9);
  const Payload bits = random_payload(401, random);
  const Payload coded = encoded(UciEncoder(401, 1201), bits);
  const UciEncoder half_encoder(201, 600);
  for (int i = 0; i < kLanes; ++i) {
    Bits filled = bits_of(bits, 401, i);
    filled.insert(filled.begin(), 0);
    Bits expected;
    for (const int first : {0, 201}) {
      const Payload half = in_all_lanes({filled.begin() + first, filled.begin() + first + 201});
      for (const uint8_t bit : bits_of(encoded(half_encoder, half), 600, 0)) expected.push_back(bit);
    }
    expected.resize(32 * coded.words.size());
    CHECK(bits_of(coded, expected.size(), i) == expected);
  }
}

TEST_CASE("payloads of every kind come back") {
  boost::random::mt19937 random(10);
  std::set<std::pair<RateMatching, int>> kinds;
  int count = 0;
  for (const int a : {3,  4,  5,  6,  7,  8,  9,   10,  11,  12,  13,   16,   19,  20,
                      21, 32, 33, 53, 64, 65, 128, 359, 360, 361, 1012, 1013, 1706}) {
    int least = a;
    while (!uci_code_size(a, least).fits || uci_code_size(a, least).is_ambiguous) ++least;
    for (int e = least; e < 5000; e += 1 + e / (a < 200 ? 6 : 2)) {
      const int list_size = 1 + count++ % (a < 200 ? kMaxListSize : 4);
      CAPTURE(a, e, list_size);
      for (const PolarBlock& block : uci_polar_blocks(a, e)) {
        kinds.emplace(polar_code(block).rate_matching, a >= 360 && e >= 1088 ? 0 : block.crc.bits);
      }
      const Payload bits = random_payload(a, random);
      UciDecoder decoder(a, e, list_size);
      const UciCandidate& decision = decoder.decode(received(encoded(UciEncoder(a, e), bits), e, 0, random)).front();
      REQUIRE(decision.bits.words == bits.words);
      REQUIRE(decision.crc_passed == all_lanes(1));
      REQUIRE(decision.metric == RealLanes{});
    }
  }
  CHECK(kinds.size() == 9);  // each rate matching, with either CRC and with two segments
}

TEST_CASE("a list depends neither on the scale of the LLRs, nor on the lane, its neighbours or the batch before") {
  boost::random::mt19937 random(11);
  for (const auto& [a, e] : kSomeCodes) {
    CAPTURE(a, e);
    const auto llrs = received(encoded(UciEncoder(a, e), random_payload(a, random)), e, 1.5, random);
    UciDecoder decoder(a, e, 8);
    const auto first = decoder.decode(llrs);
    const std::vector<UciCandidate> expected(first.begin(), first.end());
    // Powers of two, which round alike: below 1e-6 and above 1e12.
    const float factors[] = {0x1p-24F, 0x1p42F, 0, std::numeric_limits<float>::quiet_NaN(), 1};
    std::vector<RealLanes> changed(e);
    for (int n = 0; n < e; ++n) changed[n] = each_lane([&](int i) { return llrs[n][kLanes - 1 - i] * factors[i % 5]; });
    const auto list = decoder.decode(changed);
    for (int i = 0; i < kLanes; ++i) {
      if (factors[i % 5] > 0) CHECK(same_lists(expected, kLanes - 1 - i, list, i, factors[i % 5]));
    }
  }
}

TEST_CASE("LLRs that are all zero give the payload of zeros") {
  for (const auto& [a, e] : kSomeCodes) {
    UciDecoder decoder(a, e, 8);
    const auto list = decoder.decode(std::vector<RealLanes>(e));
    CHECK(list[0].bits.words == Payload(a).words);
    CHECK(list[0].crc_passed == all_lanes(1));
    for (const UciCandidate& candidate : list) CHECK(candidate.metric == RealLanes{});
  }
}
