#include "sequences/measures.h"

#include <fmt/core.h>

#include <algorithm>

#include "dsp/thread_pool.h"

namespace pucchsim {
namespace {

PowerDistribution power_distribution(const SequenceSet& set, const MeasureOptions& options, double max_papr_db) {
  constexpr int kLevelsPerDb = 20;
  constexpr int kLowestLevel = -10 * kLevelsPerDb;
  PowerDistribution distribution;
  std::vector<double> powers;
  for (int level = kLowestLevel; level <= std::floor(max_papr_db * kLevelsPerDb) + 1; ++level) {
    distribution.level_db.push_back(static_cast<double>(level) / kLevelsPerDb);
    powers.push_back(from_db(distribution.level_db.back()) * (1 + 1e-12));  // a constant envelope is not above 0 dB
  }
  std::vector<int64_t> by_levels_exceeded(powers.size() + 1);
  int64_t samples = 0;
  for (const ComplexVector& row : set.rows) {
    for (const double power : sample_powers(row, options.fdss, options.nfft)) {
      ++by_levels_exceeded[std::ranges::lower_bound(powers, power) - powers.begin()];
      ++samples;
    }
  }
  int64_t above = samples;
  for (size_t i = 0; i < powers.size(); ++i) {
    above -= by_levels_exceeded[i];
    distribution.share_above.push_back(static_cast<double>(above) / samples);
  }
  return distribution;
}

Fluctuation worst_of(const std::vector<Fluctuation>& rows) {
  Fluctuation worst;
  for (const Fluctuation& row : rows) {
    worst = {std::max(worst.max_db, row.max_db), std::min(worst.min_db, row.min_db),
             std::max(worst.variance_db2, row.variance_db2), std::min(worst.weakest_db, row.weakest_db),
             worst.zeros + row.zeros};
  }
  return worst;
}

void side_by_side(const std::function<void()>& first, const std::function<void()>& second) {
  ThreadPool(2).run(2, [&](size_t job, int /*worker*/) { (job == 0 ? first : second)(); });
}

template <typename Correlate>
BothMethods both_methods(Correlate correlate_by) {
  CorrelationSummary method1;
  CorrelationSummary method5;
  side_by_side([&] { method1 = correlate_by(CorrelationMethod::method1); },
               [&] { method5 = correlate_by(CorrelationMethod::method5); });
  return {std::move(method1), std::move(method5)};
}

void measure_against(SetMeasures& measures, const SequenceSet& other, Overlap overlap) {
  const auto between = [&](CorrelationMethod method) { return correlate(measures.set, other, method, overlap); };
  const bool has_edges = has_partial_overlaps(measures.set.length(), other.length(), overlap);
  overlap.partial = true;  // the larger job first: if it is refused, no time has been spent
  measures.against_partial = both_methods(between);
  overlap.partial = false;
  measures.against = has_edges ? both_methods(between) : measures.against_partial;
}

}  // namespace

SetMeasures measure_set(const SequenceSet& set, const MeasureOptions& options) {
  SetMeasures measures{set, measure_envelope(set, options.fdss, options.nfft)};
  if (options.against) measure_against(measures, *options.against, options.overlap);
  measures.sample_power = power_distribution(set, options, measures.envelope.papr_db.max);
  for (const ComplexVector& row : set.rows) measures.fluctuations.push_back(measure_fluctuation(row));
  measures.worst_fluctuation = worst_of(measures.fluctuations);
  measures.psk_order = psk_order(set);
  measures.psk_order_after_shifts = psk_order_after_shifts(set);
  if (set.size() == 1) {
    measures.notes.push_back(fmt::format("{} has a single sequence, so there is no pair to correlate", set.name));
  } else if (!can_correlate(set)) {
    measures.notes.push_back(fmt::format("{} has too many pairs to correlate: {} sequences of length {}", set.name,
                                         set.size(), set.length()));
  } else {
    side_by_side([&] { measures.correlation = both_methods([&](auto method) { return correlate(set, method); }); },
                 [&] { measures.aperiodic = correlate_aperiodic(set); });
  }
  return measures;
}

}  // namespace pucchsim
