#include "sequences/generators.h"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "set_support.h"
#include "text/words.h"

using namespace pucchsim;
using namespace pucchsim::test;
using Catch::Contains;

namespace {

std::string gold_text(uint32_t c_init, int count) {
  std::string text;
  for (const uint8_t bit : gold_bits(c_init, count)) text += bit != 0 ? '1' : '0';
  return text;
}

/// TS 38.211 5.2.3, term by term.
ComplexVector plain_type2(const std::string& bits) {
  const int length = static_cast<int>(bits.size());
  ComplexVector spectrum(length);
  for (int n = 0; n < length; ++n) {
    for (int i = 0; i < length; ++i) {
      const Complex symbol = std::polar(1.0, kPi / 2 * (i % 2)) * Complex(1, 1) * (bits[i] == '0' ? 1.0 : -1.0);
      spectrum[n] += symbol * std::polar(1.0, -2 * kPi * i * n / length) / std::sqrt(2.0 * length);
    }
  }
  return spectrum;
}

}  // namespace

TEST_CASE("the Gold sequence has its known first bits") {
  CHECK(gold_text(0, 32) == "00000010000110100001001001111010");
  CHECK(gold_text(1, 32) == "00000010100000110000001101110100");
  CHECK(gold_text(1234, 32) == "11000001011011000010010111111010");
  CHECK(gold_text(0x7FFFFFFF, 32) == "11111101000010111111001110001110");
}

TEST_CASE("type 1 sequences follow the formulas of TS 38.211 5.2.2") {
  for (const auto& [length, prime] : {std::pair{36, 31}, {72, 71}, {144, 139}, {1200, 1193}, {3300, 3299}}) {
    for (int v = 0; v <= (length >= 72 ? 1 : 0); ++v) {
      const SequenceSet set = set_named((v == 0 ? "nr-type1-" : "nr-type1-v1-") + std::to_string(length));
      for (int u = 0; u < 30; ++u) {
        const double qb = prime * (u + 1) / 31.0;
        const double q = std::floor(qb + 0.5) + v * std::pow(-1, std::floor(2 * qb));
        ComplexVector expected(length);
        for (int n = 0; n < length; ++n)
          expected[n] = std::polar(1.0, -kPi * q * (n % prime) * (n % prime + 1) / prime);
        CHECK(largest_difference(set.rows[u], expected) < 1e-7);
      }
    }
  }
  for (int n = 0; n < 30; ++n) {
    CHECK(std::abs(low_papr_type1(30, 13, 0)[n] - std::polar(1.0, -kPi * 14 * (n + 1) * (n + 2) / 31)) < 1e-10);
  }
  CHECK(std::abs(low_papr_type1(12, 0, 0)[0] - std::polar(1.0, -3 * kPi / 4)) < 1e-12);
  CHECK(largest_difference(set_named("lte-48"), set_named("nr-type1-48")) == 0);
}

TEST_CASE("type 2 sequences are the unitary DFT of pi/2-BPSK") {
  CHECK(largest_difference(set_named("nr-type2-12").rows[0], plain_type2("000000110110")) < 1e-12);
  CHECK(largest_difference(low_papr_type2_gold(36, 1234), plain_type2(gold_text(1234, 36))) < 1e-12);
  CHECK(largest_difference(set_named("nr-type2-30").rows[2], plain_type2(gold_text(5 * 131072 + 4, 30))) < 1e-12);
}

TEST_CASE("the Gold sequence has the check values of srsRAN Project 25.10") {
  CHECK(std::stoull(gold_text(140, 64), nullptr, 2) == 0x2c073fa550e05c99);
  CHECK(std::stoull(gold_text(973400628, 64), nullptr, 2) == 0xa5b0987ab396cf58);
  CHECK(std::stoull(gold_text(2147483647, 64), nullptr, 2) == 0xfd0bf38e2e60578e);
}

TEST_CASE("Zadoff-Chu sets hold every root, extended or truncated") {
  const SequenceSet extended = set_named("zc-12");
  REQUIRE(extended.size() == 10);
  CHECK(std::abs(extended.rows[0][1] - std::polar(1.0, -2 * kPi / 11)) < 1e-12);
  CHECK(extended.rows[3][11] == extended.rows[3][0]);
  SequenceSet prime = set_named("zc-13");
  CHECK(prime.size() == 12);
  for (ComplexVector& row : prime.rows) row.pop_back();
  CHECK(largest_difference(set_named("zc-truncated-12"), prime) == 0);
}

TEST_CASE("every listed set exists as listed, at mean power 1") {
  for (const CatalogueEntry& entry : catalogue()) {
    const bool family = entry.name.ends_with("-L");
    const SequenceSet set = set_named(family ? entry.name.substr(0, entry.name.size() - 1) + "72" : entry.name);
    INFO(entry.name);
    CHECK(std::to_string(set.length()) == (family ? "72" : entry.length));
    CHECK((entry.size == std::to_string(set.size()) || (family && entry.size == "P - 1")));
    for (const ComplexVector& row : set.rows) CHECK(energy(row) == Approx(set.length()).epsilon(1e-12));
  }
}

TEST_CASE("names are taken in any usual spelling, and wrong ones are explained") {
  CHECK(set_named("NR_Type1_12").name == "nr-type1-12");
  CHECK(set_named("ZC 24").name == "zc-24");
  CHECK_FALSE(builtin_set("mine.csv"));
  CHECK_THROWS_WITH(set_named("lte-13"), Contains("6, 12, 18, 24, 30, 36 .. 3300"));
  CHECK_THROWS_WITH(set_named("zc-99999999999999999999"), Contains("3300"));
  CHECK_THROWS_WITH(set_named("nr-typ1-12"), Contains("did you mean 'nr-type1-12'"));
  CHECK_THROWS_WITH(load_set("lte-12", {}, "qam"), Contains("'qam' is not an alphabet"));
}
