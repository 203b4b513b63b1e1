#include "sequences/correlation.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "dsp/fft.h"
#include "dsp/numerology.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

constexpr int kMinSharedElements = 6;
constexpr double kMaxValues = 5e7;  // pairs x shared elements, which is what Method 5 keeps in memory

/// The elements first_a + i step_a of one row meet the elements first_b + i step_b of the other, for i < count.
struct Placement {
  int count = 0;
  int first_a = 0;
  int first_b = 0;
  int step_a = 1;
  int step_b = 1;
  int offset_prbs = 0;
};

Placement place(int length_a, int length_b, const Overlap& overlap, int offset_prbs) {
  const int spacing = std::lcm(overlap.comb_a, overlap.comb_b);
  const int start_a = kSubcarriersPerPrb * offset_prbs;
  const int first = std::max(start_a, 0);
  const int last = std::min(start_a + (length_a - 1) * overlap.comb_a, (length_b - 1) * overlap.comb_b);
  return {last < first ? 0 : (last - first) / spacing + 1,
          (first - start_a) / overlap.comb_a,
          first / overlap.comb_b,
          spacing / overlap.comb_a,
          spacing / overlap.comb_b,
          offset_prbs};
}

std::vector<Placement> placements(int length_a, int length_b, const Overlap& overlap) {
  const int most_shared = place(length_a, length_b, overlap, 0).count;
  const bool edges_count = overlap.partial || overlap.offset_prbs;
  const int least_shared = edges_count ? std::min(kMinSharedElements, most_shared) : most_shared;
  std::vector<Placement> found;
  for (int offset = -length_a; offset <= length_b; ++offset) {
    const Placement placement = place(length_a, length_b, overlap, offset);
    if (placement.count >= least_shared && overlap.offset_prbs.value_or(offset) == offset) found.push_back(placement);
  }
  return found;
}

/// Collects the values of one method, pair by pair.
class Collector {
 public:
  explicit Collector(CorrelationMethod method) : method_(method) {}

  void add(const SequenceSet& set_a, int a, const SequenceSet& set_b, int b, std::span<const Placement> placements) {
    PairPeak worst{a, b, -1};
    for (const Placement& placement : placements) {
      const double peak = add_placement(set_a.rows[a], set_b.rows[b], placement);
      if (peak > worst.value) worst = {a, b, peak, placement.offset_prbs};
    }
    pairs_.push_back(worst);
  }

  CorrelationSummary summary() && { return summarise_correlation(std::move(values_), std::move(pairs_)); }

 private:
  double add_placement(const ComplexVector& row_a, const ComplexVector& row_b, const Placement& at) {
    products_.resize(at.count);
    double energy_a = 0;
    double energy_b = 0;
    for (int i = 0; i < at.count; ++i) {
      const Complex x = row_a[at.first_a + i * at.step_a];
      const Complex y = row_b[at.first_b + i * at.step_b];
      products_[i] = x * std::conj(y);
      energy_a += std::norm(x);
      energy_b += std::norm(y);
    }
    // A row that is silent on the shared subcarriers does not interfere; its rounding noise must not be scaled up.
    const double scale = std::min(energy_a, energy_b) < 1e-20 ? 0 : 1 / (energy_a * energy_b);
    const auto normalised = [scale](double power) { return std::min(1.0, std::sqrt(power * scale)); };

    const bool peak_only = method_ == CorrelationMethod::method1;
    lags_.resize(peak_only ? kMethod1Oversampling * at.count : at.count);
    fft(products_, lags_, FftDirection::inverse);
    double peak = 0;
    for (const Complex lag : lags_) {
      peak = std::max(peak, std::norm(lag));
      if (!peak_only) values_.push_back(normalised(std::norm(lag)));
    }
    if (peak_only) values_.push_back(normalised(peak));
    return normalised(peak);
  }

  CorrelationMethod method_;
  ComplexVector products_;
  ComplexVector lags_;
  std::vector<double> values_;
  std::vector<PairPeak> pairs_;
};

[[noreturn]] void refuse_size(const std::string& what) {
  throw InputError(fmt::format("{}: too many correlations; pairs x shared elements may be at most {:.0f} million", what,
                               kMaxValues / 1e6));
}

}  // namespace

CorrelationSummary summarise_correlation(std::vector<double> values, std::vector<PairPeak> pairs) {
  if (values.empty()) return {};
  CorrelationSummary summary;
  std::ranges::sort(values);
  const size_t last = values.size() - 1;
  summary.max = values.back();
  summary.mean = std::accumulate(values.begin(), values.end(), 0.0) / values.size();
  double squares = 0;
  for (const double value : values) squares += (value - summary.mean) * (value - summary.mean);
  summary.deviation = std::sqrt(squares / values.size());
  for (size_t percent = 0; percent <= 100; ++percent) {
    const size_t below = last * percent / 100;
    const double fraction = (last * percent % 100) / 100.0;
    summary.percentiles.push_back(std::lerp(values[below], values[std::min(below + 1, last)], fraction));
  }
  summary.p95 = summary.percentiles[95];
  // Pairs that are equal but for rounding stay in the order of their indices.
  std::ranges::stable_sort(pairs, std::greater(), [](const PairPeak& pair) { return std::round(pair.value * 1e10); });
  summary.pairs = std::move(pairs);
  return summary;
}

bool has_partial_overlaps(int length_a, int length_b, const Overlap& overlap) {
  const auto offsets = [&](bool partial) {
    return placements(length_a, length_b, {overlap.comb_a, overlap.comb_b, partial, overlap.offset_prbs}).size();
  };
  return offsets(true) > offsets(false);
}

bool can_correlate(const SequenceSet& set) {
  return 0.5 * set.size() * (set.size() - 1) * set.length() <= kMaxValues;
}

CorrelationSummary correlate(const SequenceSet& set, CorrelationMethod method) {
  if (!can_correlate(set)) refuse_size(set.name);
  const Placement aligned{set.length()};
  Collector collector(method);
  for (int a = 0; a < set.size(); ++a) {
    for (int b = a + 1; b < set.size(); ++b) collector.add(set, a, set, b, {&aligned, 1});
  }
  return std::move(collector).summary();
}

CorrelationSummary correlate(const SequenceSet& a, const SequenceSet& b, CorrelationMethod method,
                             const Overlap& overlap) {
  const std::vector<Placement> places = placements(a.length(), b.length(), overlap);
  const std::string what = fmt::format("{} against {}", a.name, b.name);
  if (places.empty()) {
    throw InputError(fmt::format("{}: at an offset of {} PRBs they share fewer than {} subcarriers", what,
                                 overlap.offset_prbs.value_or(0), kMinSharedElements));
  }
  double shared = 0;
  for (const Placement& placement : places) shared += placement.count;
  if (shared * a.size() * b.size() > kMaxValues) refuse_size(what);
  Collector collector(method);
  for (int row_a = 0; row_a < a.size(); ++row_a) {
    for (int row_b = 0; row_b < b.size(); ++row_b) collector.add(a, row_a, b, row_b, places);
  }
  return std::move(collector).summary();
}

}  // namespace pucchsim
