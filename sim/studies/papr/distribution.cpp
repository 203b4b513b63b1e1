#include "sim/studies/papr/distribution.h"

#include <numeric>

namespace pucchsim {
namespace {

/// How many values of each block lie above each bin.
class Tails {
 public:
  Tails(std::vector<Histogram> blocks, double trials) : blocks_(std::move(blocks)), trials_(trials) {
    for (Histogram& block : blocks_) {
      std::partial_sum(block.counts.rbegin(), block.counts.rend(), block.counts.rbegin());
      last_bin_ = std::max(last_bin_, static_cast<int>(block.counts.size()) - 1);
    }
  }

  int last_bin() const { return last_bin_; }
  double step() const { return blocks_.front().step; }

  /// From bin -1, above which all values lie.
  RatioSums above(int bin) const {
    RatioSums sums;
    for (const Histogram& block : blocks_) {
      if (!block.counts.empty()) sums.add(bin + 1 < block.counts.size() ? block.counts[bin + 1] : 0, block.counts[0]);
    }
    return sums;
  }

  /// The number of independent values that these are worth: at least one for each trial, and all of them where the
  /// blocks agree exactly, as they do for a fixed waveform.
  double worth(const RatioSums& sums) const {
    const bool is_fixed = sums.x > 0 && sums.x < sums.n && sums.variance() <= 0;
    return is_fixed ? sums.n : std::min(sums.n, std::max(effective_total(sums), trials_));
  }

  /// The first bin for which `holds`, which must then hold for all later ones.
  template <typename Predicate>
  std::optional<int> first_bin(const Predicate& holds) const {
    if (!holds(last_bin_)) return std::nullopt;
    int fails = -1;
    int first = last_bin_;
    while (first - fails > 1) {
      const int middle = (fails + first) / 2;
      (holds(middle) ? first : fails) = middle;
    }
    return first;
  }

 private:
  std::vector<Histogram> blocks_;
  double trials_;
  int last_bin_ = 0;
};

/// The interval holds the levels whose share above could be `share`. For independent values, that is the interval of
/// order statistics; it also holds where the distribution has steps.
ExceededLevel exceeded_level(const Tails& tails, double share) {
  if (share * tails.above(-1).n < 1) return {share};
  const int bin = tails.first_bin([&](int b) { return tails.above(b).ratio() <= share; }).value_or(0);
  const double worth = tails.worth(tails.above(bin - 1));
  const auto level_by = [&](double Estimate::*end) -> std::optional<double> {
    const std::optional<int> found =
        tails.first_bin([&](int b) { return binomial_estimate(tails.above(b).ratio() * worth, worth).*end <= share; });
    return found ? std::optional(*found * tails.step()) : std::nullopt;
  };
  return {share, bin * tails.step(), level_by(&Estimate::low), level_by(&Estimate::high)};
}

std::vector<CcdfPoint> ccdf_of(const Tails& tails, double ccdf_step) {
  const int stride = std::lround(ccdf_step / tails.step());
  std::vector<CcdfPoint> points;
  for (int bin = 0; bin < tails.last_bin() + stride; bin += stride) {
    if (bin > 0 && tails.above(bin - stride).x == tails.above(bin + stride).x) continue;
    const RatioSums sums = tails.above(bin);
    const double worth = tails.worth(sums);
    points.push_back({bin * tails.step(), binomial_estimate(sums.ratio() * worth, worth)});
  }
  return points;
}

}  // namespace

Distribution summarise_distribution(std::vector<Histogram> blocks, double trials, const std::vector<double>& shares,
                                    double ccdf_step) {
  const Tails tails(std::move(blocks), trials);
  Distribution distribution{.largest = tails.last_bin() * tails.step(), .ccdf = ccdf_of(tails, ccdf_step)};
  for (const double share : shares) distribution.levels.push_back(exceeded_level(tails, share));
  return distribution;
}

}  // namespace pucchsim
