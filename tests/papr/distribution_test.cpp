#include <boost/random/mersenne_twister.hpp>

#include "papr/study_support.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// Exponential values of mean 1, each of which its trial repeats.
Distribution exponential_sample(boost::random::mt19937_64& random, int trials_in_block, int repeats) {
  std::vector<Histogram> blocks(64, Histogram{0.01});
  for (Histogram& block : blocks) {
    for (int trial = 0; trial < trials_in_block; ++trial) block.add(-std::log(1 - random() * 0x1p-64), repeats);
  }
  return summarise_distribution(blocks, 64 * trials_in_block, {0.1, 1e-3, 1e-6}, 1);
}

}  // namespace

TEST_CASE("intervals of levels and shares cover the truth, also where the values of a trial are all alike") {
  const int repeats = GENERATE(1, 100);
  constexpr int kRuns = 600;
  boost::random::mt19937_64 random(repeats);
  int levels_missed = 0;
  int shares_missed = 0;
  double width = 0;
  for (int run = 0; run < kRuns; ++run) {
    const Distribution distribution = exponential_sample(random, 20, repeats);
    const Estimate level = level_at(distribution, 0.1);
    levels_missed += level.low > std::log(10) || level.high < std::log(10) ? 1 : 0;
    width += (level.high - level.low) / kRuns;
    const Estimate share = distribution.ccdf[2].share_above;
    shares_missed += share.low > std::exp(-2.005) || share.high < std::exp(-2.005) ? 1 : 0;
  }
  CHECK(count_fits(levels_missed, kRuns, 0.05));
  CHECK(count_fits(shares_missed, kRuns, 0.05));
  // A quantile's deviation is sqrt(p (1 - p) / n) over the density, which is p here.
  CHECK(width == Approx(2 * 1.96 * std::sqrt(0.9 / (0.1 * 1280))).epsilon(0.1));
}

TEST_CASE("a level that the trials do not reach is left open") {
  boost::random::mt19937_64 random(1);
  const Distribution distribution = exponential_sample(random, 20, 1);
  CHECK(distribution.levels[1].value);
  CHECK_FALSE(distribution.levels[1].high);
  CHECK_FALSE(distribution.levels[2].value);
}
