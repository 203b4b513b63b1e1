#include <boost/random/random_number_generator.hpp>
#include <boost/range/algorithm/random_shuffle.hpp>
#include <catch2/catch.hpp>

#include "reference_decoder.h"
#include "support/statistics.h"

using namespace pucchsim;
using namespace pucchsim::test;

TEST_CASE("the networks sort and select") {
  boost::random::mt19937 random(5);
  const auto after = [](const SortingNetwork& network, std::vector<int> values) {
    std::vector<simd::Ranked> entries;
    entries.reserve(values.size());
    for (const int value : values) entries.push_back({all_lanes<float>(value), all_lanes<uint32_t>(value)});
    simd::compare_exchange(network, entries);
    for (size_t n = 0; n < values.size(); ++n) values[n] = entries[n].tag.back();
    return values;
  };
  int wrong = 0;
  for (int kept = 1; kept <= kMaxListSize; ++kept) {
    for (int half = (kept + 1) / 2; half <= kept; ++half) {
      const SortingNetwork sorting = sorting_network(kept);
      const SortingNetwork selection = selection_network(half, kept);
      std::vector<int> sorted(2 * half);
      for (int n = 0; n < 2 * half; ++n) sorted[n] = n;
      for (int draw = 0; draw < 20; ++draw) {
        std::vector<int> values = sorted;
        boost::random::random_number_generator<boost::random::mt19937> below(random);
        boost::random_shuffle(values, below);
        values = after(sorting, after(selection, values));
        wrong += std::equal(sorted.begin(), sorted.begin() + kept, values.begin()) ? 0 : 1;
      }
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("the list is that of a plain list decoder") {
  boost::random::mt19937 random(6);
  int blocks = 0;
  int close_calls = 0;
  int rescued = 0;
  int failed = 0;
  // Each at an Es/N0 where the list matters.
  for (const auto& [a, e, list_size, esn0_db] : {std::tuple{16, 288, 8, -9.0},
                                                 {22, 288, 8, -7.5},
                                                 {12, 21, 8, 3.0},
                                                 {12, 32, 32, -1.0},
                                                 {19, 54, 3, 0.0},
                                                 {16, 96, 16, -4.0},
                                                 {22, 48, 1, 3.0},
                                                 {22, 144, 2, -4.0},
                                                 {40, 96, 4, 0.5},
                                                 {33, 100, 12, -1.0},
                                                 {64, 108, 31, 2.0},
                                                 {70, 160, 6, 0.0},
                                                 {100, 700, 4, -5.5}}) {
    CAPTURE(a, e, list_size);
    const PolarCode code = polar_code(uci_polar_blocks(a, e)[0]);
    const UciEncoder encoder(a, e);
    UciDecoder decoder(a, e, list_size);
    for (int batch = 0; batch < (e < 500 ? 4 : 1); ++batch) {
      const auto llrs =
          received(encoded(encoder, random_payload(a, random)), e, 1 / std::sqrt(from_db(esn0_db)), random);
      const auto list = decoder.decode(llrs);
      REQUIRE(list.size() == list_size);
      for (int i = 0; i < kLanes; ++i, ++blocks) {
        const ReferenceList reference = reference_decode(code, llrs, i, list_size);
        // Single precision: a few roundings of sums that reach E.
        const double rounding = 4 * e * std::numeric_limits<float>::epsilon();
        if (reference.margin < rounding) {
          ++close_calls;
          continue;
        }
        for (int rank = 0; rank < list_size; ++rank) {
          const ReferencePath& path = reference.paths[rank];
          REQUIRE(bits_of(list[rank].bits, a, i) == path.information);
          REQUIRE(list[rank].crc_passed[i] == (path.crc_passed ? 1 : 0));
          REQUIRE(std::abs(list[rank].metric[i] - path.metric) <= rounding);
        }
        failed += reference.paths[0].crc_passed ? 0 : 1;
        rescued += list_size > 1 && reference.paths[0].metric > reference.paths[1].metric ? 1 : 0;
      }
    }
  }
  CHECK(close_calls < blocks / 20);
  CHECK(failed > blocks / 20);
  CHECK(rescued > blocks / 20);
}

TEST_CASE("two segments give the best pairs of their own lists") {
  boost::random::mt19937 random(7);
  constexpr int kA = 401;
  constexpr int kE = 1201;
  constexpr int kList = 8;
  const UciEncoder encoder(kA, kE);
  UciDecoder decoder(kA, kE, kList);
  const std::vector<PolarBlock> blocks = uci_polar_blocks(kA, kE);
  PolarDecoder first_decoder(polar_code(blocks[0]), kList);
  PolarDecoder second_decoder(polar_code(blocks[1]), kList);
  std::array<int, 3> by_failures{};
  for (int batch = 0; batch < 4; ++batch) {
    const auto llrs = received(encoded(encoder, random_payload(kA, random)), kE, 1.14, random);
    const auto list = decoder.decode(llrs);
    const auto first = first_decoder.decode(std::span(llrs).first(600));
    const auto second = second_decoder.decode(std::span(llrs).subspan(600, 600));
    for (int i = 0; i < kLanes; ++i) {
      std::vector<std::tuple<int, float, int, int>> pairs;
      for (int p = 0; p < kList; ++p) {
        for (int q = 0; q < kList; ++q) {
          pairs.emplace_back(2 - first[p].crc_passed[i] - second[q].crc_passed[i],
                             first[p].metric[i] + second[q].metric[i], p, q);
        }
      }
      std::sort(pairs.begin(), pairs.end());
      ++by_failures[std::get<0>(pairs[0])];
      for (int rank = 0; rank < kList; ++rank) {
        const auto [failures, metric, p, q] = pairs[rank];
        Bits expected = bits_of(first[p].bits, 200, i);
        for (const uint8_t bit : bits_of(second[q].bits, 201, i)) expected.push_back(bit);
        expected.resize(416);
        CHECK(bits_of(list[rank].bits, 416, i) == expected);
        CHECK(list[rank].metric[i] == metric);
        CHECK(list[rank].crc_passed[i] == (failures == 0 ? 1 : 0));
      }
    }
  }
  CHECK(std::ranges::min(by_failures) > 0);
}

TEST_CASE("noise alone passes the CRC as often as chance has it", "[slow]") {
  boost::random::mt19937 random(8);
  constexpr int kBatches = 2000;
  for (const int a : {16, 22}) {
    UciDecoder decoder(a, 64, 1);
    const UciEncoder encoder(a, 64);
    int passed = 0;
    for (int batch = 0; batch < kBatches; ++batch) {
      const auto list = decoder.decode(received(encoded(encoder, random_payload(a, random)), 64, 1e4, random));
      for (const int verdict : list[0].crc_passed) passed += verdict;
    }
    CHECK(count_fits(passed, kBatches * kLanes, std::ldexp(1, -uci_code_size(a, 64).crc_bits)));
  }
}

// The Es/N0 for a BLER of 0.001 with a list of 8, from the results of github.com/robmaunder/polar-3gpp-matlab.
TEST_CASE("the error rate crosses 0.001 within 0.25 dB of the published figures", "[slow]") {
  constexpr int kBatches = 10000;
  constexpr double kExpected = 1e-3 * kBatches * kLanes;
  for (const auto& [a, e, esn0_db] : {std::tuple{16, 54, 1.95}, {32, 54, 6.14}}) {
    CAPTURE(a, e);
    CHECK(block_errors(a, e, 8, esn0_db + 0.25, kBatches) < kExpected + kSigmas * std::sqrt(kExpected));
    CHECK(block_errors(a, e, 8, esn0_db - 0.25, kBatches) > kExpected - kSigmas * std::sqrt(kExpected));
  }
}
