#include "sequences/measures.h"

#include <catch2/catch.hpp>
#include <map>

#include "set_support.h"

using namespace pucchsim;
using namespace pucchsim::test;
using Catch::Contains;

namespace {

SequenceSet first_rows(const std::string& name, int count) {
  SequenceSet set = set_named(name);
  set.rows.resize(count);
  return set;
}

/// Method 1 on a carrier, straight from the definition; nothing if fewer than `least` subcarriers are shared.
std::optional<double> plain_peak(const ComplexVector& x, const ComplexVector& y, const Overlap& overlap, int offset,
                                 size_t least) {
  std::map<int, Complex> carrier;
  for (int k = 0; k < y.size(); ++k) carrier[k * overlap.comb_b] = y[k];
  ComplexVector shared_x, shared_y;
  for (int k = 0; k < x.size(); ++k) {
    if (const auto other = carrier.find(12 * offset + k * overlap.comb_a); other != carrier.end()) {
      shared_x.push_back(x[k]);
      shared_y.push_back(other->second);
    }
  }
  if (shared_x.size() < least) return std::nullopt;
  const int delays = 32 * static_cast<int>(shared_x.size());
  double peak = 0;
  for (int t = 0; t < delays; ++t) {
    Complex sum;
    for (int k = 0; k < shared_x.size(); ++k)
      sum += shared_x[k] * std::conj(shared_y[k]) * phasor(1.0 * k * t / delays);
    peak = std::max(peak, std::abs(sum));
  }
  return peak / std::sqrt(energy(shared_x) * energy(shared_y));
}

}  // namespace

TEST_CASE("the envelope of a pulse and of a tone has its closed form") {
  CHECK(measure_envelope(ComplexVector(12, 1.0)).papr_db == Approx(to_db(12)));
  ComplexVector tone(12);
  tone[5] = 3;
  CHECK(measure_envelope(tone, 0.28).papr_db == Approx(0).margin(1e-9));
  CHECK(measure_envelope(tone).cm_db == Approx(-1.52 / 1.56));
  CHECK_THROWS_WITH(measure_envelope(tone, 0, 64), Contains("from 96"));
  CHECK_THROWS_WITH(measure_envelope(ComplexVector{1, 0, 0, 0}, 0.5), Contains("no power left"));
}

TEST_CASE("two equal tones exceed a power p for a share acos(p - 1) / pi of the time") {
  const PowerDistribution power = measure_set({"tones", "", "", {{1, 1, 0}}}).sample_power;
  for (size_t i = 0; i < power.level_db.size(); ++i) {
    const double expected = std::acos(std::min(1.0, from_db(power.level_db[i]) - 1)) / kPi;
    CHECK(power.share_above[i] == Approx(expected).margin(1e-3));
  }
  CHECK(power.share_above.back() == 0);
}

TEST_CASE("Zadoff-Chu roots of a prime length correlate at 1 / sqrt(length) in every shift") {
  const CorrelationSummary summary = correlate(set_named("zc-13"), CorrelationMethod::method5);
  CHECK(summary.percentiles.front() == Approx(1 / std::sqrt(13)));
  CHECK(summary.max == Approx(1 / std::sqrt(13)));
  CHECK(summary.pairs.size() == 66);
}

TEST_CASE("sets of any lengths and combs meet as on a carrier") {
  struct Case {
    const char* a;
    const char* b;
    Overlap overlap;
    size_t least_shared;
  };
  for (const Case& c : {Case{"lte-12", "lte-48", {}, 12}, Case{"nr-type2-36", "nr-type2-18", {}, 18},
                        Case{"nr-type2-24", "lte-36", {1, 1, true}, 6}, Case{"lte-18", "lte-18", {1, 1, true}, 6},
                        Case{"lte-12", "nr-type2-48", {2, 1}, 12}, Case{"lte-24", "lte-18", {1, 2, true}, 6},
                        Case{"lte-6", "lte-18", {2, 2}, 6}}) {
    INFO(c.a << " against " << c.b);
    const SequenceSet a = first_rows(c.a, 2);
    const SequenceSet b = first_rows(c.b, 3);
    const CorrelationSummary summary = correlate(a, b, CorrelationMethod::method1, c.overlap);
    REQUIRE(summary.pairs.size() == 6);
    double sum = 0;
    int values = 0;
    for (const PairPeak& pair : summary.pairs) {
      const auto peak_at = [&](int offset) {
        return plain_peak(a.rows[pair.a], b.rows[pair.b], c.overlap, offset, c.least_shared).value_or(0);
      };
      CHECK(peak_at(pair.offset_prbs) == Approx(pair.value));
      for (int offset = -6; offset <= 6; ++offset) {
        const double peak = peak_at(offset);
        CHECK(peak < pair.value + 1e-12);
        sum += peak;
        values += peak > 0 ? 1 : 0;
      }
    }
    CHECK(summary.mean == Approx(sum / values));
  }
}

TEST_CASE("overlaps without signal or without subcarriers give no NaN") {
  SequenceSet half_empty = first_rows("lte-24", 1);
  std::fill_n(half_empty.rows[0].begin(), 12, 0);
  const SequenceSet prb = first_rows("lte-12", 1);
  CHECK(correlate(prb, half_empty, CorrelationMethod::method1, {1, 1, false, 0}).max == 0);
  CHECK_THROWS_WITH(correlate(prb, half_empty, CorrelationMethod::method1, {1, 1, false, 2}), Contains("share fewer"));
  CHECK_THROWS_WITH(correlate(set_named("zc-600")), Contains("too many"));
  const SetMeasures single = measure_set(prb);
  CHECK_FALSE(single.correlation);
  CHECK_THAT(single.notes.at(0), Contains("single sequence"));
}

TEST_CASE("aperiodic correlation equals the sliding sum") {
  const SequenceSet set = first_rows("nr-type2-6", 2);
  constexpr int kSamples = 32 * 6;
  std::vector<ComplexVector> symbols(2, ComplexVector(kSamples));
  for (int r = 0; r < 2; ++r) {
    for (int n = 0; n < kSamples; ++n) {
      for (int k = 0; k < 6; ++k) symbols[r][n] += set.rows[r][k] * phasor(1.0 * k * n / kSamples);
    }
  }
  std::vector<double> expected(AperiodicCorrelation::kDelayBins);
  for (int t = 1 - kSamples; t < kSamples; ++t) {
    Complex sum;
    for (int n = std::max(0, -t); n < std::min(kSamples, kSamples - t); ++n) {
      sum += symbols[0][n + t] * std::conj(symbols[1][n]);
    }
    double& bin = expected[std::abs(t) * expected.size() / kSamples];
    bin = std::max(bin, std::abs(sum) / energy(symbols[0]));
  }
  const AperiodicCorrelation found = correlate_aperiodic(set);
  CHECK_THAT(found.max_by_delay, Catch::Approx(expected));
  CHECK(found.summary.max == Approx(std::ranges::max(expected)));
}

TEST_CASE("the alphabet is found before and after cyclic shifts") {
  CHECK(psk_order(set_named("zc-12")) == 11);
  CHECK(psk_order_after_shifts(set_named("zc-12")) == 132);
  CHECK_FALSE(psk_order(set_named("nr-type2-12")));
  CHECK(constellation(set_named("lte-12"), false).size() == 4);
  CHECK(constellation(set_named("lte-12"), true).size() == 12);
}
