#include "dsp/random.h"

#include <Random123/philox.h>

#include <boost/math/special_functions/gamma.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <catch2/catch.hpp>

#include "dsp/statistics.h"
#include "support/statistics.h"

using namespace pucchsim;

TEST_CASE("the vector Philox equals Random123's") {
  const simd::PhiloxStream stream{{0xDEADBEEF, 0xF00D}, {7, 0x80000001, 0xFFFFFFFF}};
  std::array<WordLanes, 6> words;
  simd::philox(stream, 5, words.size() / 2, words);
  for (uint32_t pair = 0; pair < 3; ++pair) {
    for (uint32_t i = 0; i < 8; ++i) {
      const auto expected =
          r123::Philox4x32()({{(5 + pair) * 8 + i, 7, 0x80000001, 0xFFFFFFFF}}, {{0xDEADBEEF, 0xF00D}});
      for (int word = 0; word < 4; ++word) CHECK(words[2 * pair + word / 2][2 * i + word % 2] == expected[word]);
    }
  }
}

TEST_CASE("every part of the address gives other draws, also past 2^32 batches") {
  const auto first = [](Draws draws, Purpose purpose) { return RandomStream(draws, purpose).words(); };
  const WordLanes base = first({1, 2, 0}, Purpose::noise);
  CHECK(base == first({1, 2, 0}, Purpose::noise));
  CHECK(base != first({1, 2, 0}, Purpose::fading));
  CHECK(base != first({1, 2, 1}, Purpose::noise));
  CHECK(base != first({1 + (1ULL << 32), 2, 0}, Purpose::noise));
  CHECK(base != first({1, 2 + (1ULL << 32), 0}, Purpose::noise));
}

TEST_CASE("no run draws what a calibration draws, whatever its seed") {
  const auto first = [](const Draws& draws) { return RandomStream(draws, Purpose::noise).words(); };
  const Draws of_run = Draws::of_run(kCalibrationSeed, 5);
  CHECK(first(of_run) != first({kCalibrationSeed, 5}));
  CHECK(of_run.slots(20) == Draws{1, 5}.slots(20));
  CHECK(first(Draws::of_run(1, 5)) == first({1, 5}));
}

TEST_CASE("as an engine of Boost.Random, a stream gives its words in order") {
  RandomStream stream({7, 3}, Purpose::group);
  StreamEngine engine({7, 3}, Purpose::group);
  for (int row = 0; row < 3; ++row) {
    for (const uint32_t word : WordLanes(stream.words())) CHECK(engine() == word);
  }
  CHECK(engine() == stream.words()[0]);
  engine.end_row();
  CHECK(boost::random::uniform_int_distribution<uint32_t>(0, 1023)(engine) == stream.words()[0] >> 22);
}

TEST_CASE("drawing ahead changes no value, also where the batch number carries") {
  const uint64_t first = (1ULL << 32) - 40;
  const auto drawn = [](uint64_t batch) {
    RandomStream random({1, batch}, Purpose::fading);
    ElementBuffer normals(9);
    random.normals(Elements(normals).first(2));
    const WordLanes words = random.words();
    random.normals(Elements(normals).subspan(2));
    return std::tuple(normals[1].re, words, normals[8].im, WordLanes(random.words()));
  };
  std::vector<decltype(drawn(0))> in_order;
  for (uint64_t batch = first; batch < first + 60; ++batch) in_order.push_back(drawn(batch));
  for (int n = 59; n >= 0; --n) CHECK(drawn(first + n) == in_order[n]);
}

TEST_CASE("Box-Muller equals its formula in double precision out to 7.4 sigma") {
  RandomStream random({3, 0, 0}, Purpose::noise);
  double largest = 0;
  for (int shift = 0; shift <= 32; ++shift) {
    std::array<WordLanes, 2> words = {random.words(), random.words()};
    for (uint32_t& word : words[0]) word = static_cast<uint32_t>(uint64_t{word} >> shift);
    if (shift == 32) words[1][0] = 0;
    ComplexLanes normal;
    simd::box_muller(words, {&normal, 1});
    for (int i = 0; i < kLanes; ++i) {
      const double u = ((words[0][i] >> 1) + ((words[1][i] & 0xFF) + 0.5) / 256) * 0x1p-31;
      const Complex expected = std::sqrt(-std::log(u)) * phasor((words[1][i] >> 8) * 0x1p-24);
      CHECK(std::abs(normal.at(i) - expected) < 4e-6);
      largest = std::max(largest, normal.re[i] * std::numbers::sqrt2);
    }
  }
  CHECK(largest > 7.4);
}

TEST_CASE("the normals have the right tails") {
  constexpr int kBatches = 3000;
  ElementBuffer rows(512);
  std::array<double, 6> beyond{};  // counts by whole standard deviations
  for (uint64_t batch = 0; batch < kBatches; ++batch) {
    RandomStream({1, batch, 0}, Purpose::noise).normals(rows);
    for (const ComplexLanes& row : rows) {
      for (int i = 0; i < kLanes; ++i) {
        for (const float x : {row.re[i], row.im[i]}) ++beyond[std::min(5, static_cast<int>(std::abs(x) * 1.41421356F))];
      }
    }
  }
  const double total = 2.0 * kBatches * rows.size() * kLanes;
  for (int sigma = 4; sigma >= 0; --sigma) beyond[sigma] += beyond[sigma + 1];
  for (int sigma = 1; sigma <= 5; ++sigma)
    CHECK(test::count_fits(beyond[sigma], total, std::erfc(sigma / std::numbers::sqrt2)));
}

TEST_CASE("the energy of many normals follows the gamma law") {
  for (const int count : {1, 3, 40, 328}) {
    constexpr int kBatches = 20000;
    const std::array<double, 5> levels = {0.001, 0.1, 0.5, 0.9, 0.999};
    std::array<double, 5> limits{};
    std::array<double, 5> below{};
    for (int j = 0; j < 5; ++j) limits[j] = boost::math::gamma_p_inv(count, levels[j]);
    for (uint64_t batch = 0; batch < kBatches; ++batch) {
      for (const float energy : RandomStream({2, batch, 0}, Purpose::residual_noise).normal_energy(count)) {
        for (int j = 0; j < 5; ++j) below[j] += energy < limits[j];
      }
    }
    for (int j = 0; j < 5; ++j) CHECK(test::count_fits(below[j], kBatches * kLanes, levels[j]));
  }
}

TEST_CASE("intervals match their closed forms") {
  CHECK(binomial_estimate(0, 1000).high == Approx(1 - std::pow(0.025, 1e-3)));
  CHECK(binomial_estimate(1, 1000).low == Approx(1 - std::pow(0.975, 1e-3)));
  RatioSums in_pairs;  // both bits of a trial fail together, so they count as one
  in_pairs.add(2, 2, 50);
  in_pairs.add(0, 2, 950);
  CHECK(rate_estimate(in_pairs).high == Approx(binomial_estimate(50, 1000).high));
  RatioSums none;
  none.add(0, 864, 1000);
  CHECK(rate_estimate(none).high == Approx(binomial_estimate(0, 1000).high));
  RatioSums many;
  many.add(1, 1, 5e9 + 1);
  many.add(0, 1, 1.5e10 - 1);
  CHECK(many.x == 5000000001.0);
  CHECK(rate_estimate(many).high - many.ratio() == Approx(1.96 * std::sqrt(0.25 * 0.75 / 2e10)).epsilon(1e-3));
}
