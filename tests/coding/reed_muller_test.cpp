#include <bit>
#include <catch2/catch.hpp>

#include "blocks.h"
#include "support/statistics.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

double plain_correlation(std::span<const RealLanes> llrs, uint32_t word, int lane) {
  const uint32_t codeword = reed_muller_codeword(word);
  double sum = 0;
  for (size_t e = 0; e < llrs.size(); ++e) sum += (codeword >> e % 32 & 1) != 0 ? -llrs[e][lane] : llrs[e][lane];
  return sum;
}

/// Whole numbers, whose sums are exact and often equal.
std::vector<RealLanes> whole_llrs(int count, boost::random::mt19937& random) {
  std::vector<RealLanes> llrs(count);
  for (RealLanes& row : llrs) row = each_lane([&](int) { return static_cast<float>(random() % 41) - 20; });
  return llrs;
}

}  // namespace

TEST_CASE("the Reed-Muller code has its minimum distances") {
  for (int a = 3; a <= 11; ++a) {
    int distance = 32;
    for (uint32_t word = 1; word < 1U << a; ++word)
      distance = std::min(distance, std::popcount(reed_muller_codeword(word)));
    CHECK(distance == (a <= 6 ? 16 : a <= 10 ? 12 : 10));
  }
}

TEST_CASE("the Reed-Muller transform gives the correlation with every codeword") {
  boost::random::mt19937 random(3);
  for (int a = 1; a <= 11; ++a) {
    const std::vector<RealLanes> soft = whole_llrs(32, random);
    std::vector<RealLanes> fast(1 << a);
    reed_muller_correlations(soft, fast);
    int wrong = 0;
    for (uint32_t word = 0; word < fast.size(); ++word) {
      for (int i = 0; i < kLanes; ++i) wrong += fast[word][i] != plain_correlation(soft, word, i) ? 1 : 0;
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("the Reed-Muller list is that of a search through all codewords") {
  boost::random::mt19937 random(4);
  for (const auto& [a, e, list_size] :
       {std::tuple{3, 16, 32}, {4, 64, 1}, {6, 24, 5}, {7, 100, 8}, {11, 16, 4}, {11, 72, 32}}) {
    CAPTURE(a, e, list_size);
    const std::vector<RealLanes> llrs = whole_llrs(e, random);
    UciDecoder decoder(a, e, list_size);
    const auto list = decoder.decode(llrs);
    REQUIRE(list.size() == std::min(list_size, 1 << a));
    for (int i = 0; i < kLanes; ++i) {
      std::vector<std::pair<double, uint32_t>> all;
      all.reserve(1 << a);
      for (uint32_t word = 0; word < 1U << a; ++word) all.emplace_back(-plain_correlation(llrs, word, i), word);
      std::sort(all.begin(), all.end());
      for (size_t rank = 0; rank < list.size(); ++rank) {
        CHECK(list[rank].bits.words[0][i] == all[rank].second);
        CHECK(list[rank].metric[i] - list[0].metric[i] == (all[rank].first - all[0].first) / 2);
        CHECK(list[rank].crc_passed[i] == 1);
      }
    }
  }
}

// Two codewords at distance d are confused with probability Q(sqrt(d Es/N0)). The sum over all others is an upper
// bound, and the nearest alone a lower one.
TEST_CASE("the Reed-Muller error rate lies within its union bound", "[slow]") {
  constexpr int kBatches = 4000;
  constexpr double kBlocks = kBatches * kLanes;
  for (const auto& [a, e, esn0_db] : {std::tuple{3, 16, 0.0}, {4, 32, -2.0}, {7, 48, -1.5}, {11, 32, 2.0}}) {
    double upper = 0;
    double lower = 0;
    for (uint32_t word = 1; word < 1U << a; ++word) {
      int distance = 0;
      for (int n = 0; n < e; ++n) distance += reed_muller_codeword(word) >> n % 32 & 1;
      const double pairwise = std::erfc(std::sqrt(distance * from_db(esn0_db) / 2)) / 2;
      upper += pairwise;
      lower = std::max(lower, pairwise);
    }
    const int errors = block_errors(a, e, 1, esn0_db, kBatches);
    CAPTURE(a, e, errors, upper * kBlocks);
    CHECK(upper < 0.05);
    CHECK(errors <= upper * kBlocks + kSigmas * std::sqrt(upper * kBlocks));
    CHECK(errors >= lower * kBlocks - kSigmas * std::sqrt(lower * kBlocks));
  }
}
