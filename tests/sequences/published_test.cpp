// The figures printed in five RAN1 studies (docs/sequences.md), at the tolerances to which they can be recomputed.

#include <catch2/catch.hpp>
#include <set>

#include "sequences/alphabet.h"
#include "sequences/measures.h"
#include "sequences/reader/sequence_file.h"
#include "set_support.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

Approx near(double value, double margin) {
  return Approx(value).epsilon(0).margin(margin);
}

/// Returns how many figures it compared.
size_t check_printed(const std::string& name, double fdss, int nfft, double margin, std::string file = "") {
  if (file.empty()) file = "sequences/tables/" + name + ".csv";
  const SetEnvelope envelope = measure_envelope(set_named(name), fdss, nfft);
  const std::vector<double> papr_db = printed_column(file, "papr_db");
  const std::vector<double> cm_db = printed_column(file, "cm_db");
  for (size_t i = 0; i < envelope.rows.size(); ++i) {
    INFO(name << " row " << i);
    if (!papr_db.empty()) CHECK(envelope.rows[i].papr_db == near(papr_db.at(i), margin));
    if (!cm_db.empty()) CHECK(envelope.rows[i].cm_db == near(cm_db.at(i), margin));
  }
  return papr_db.size() + cm_db.size();
}

double max_between(const std::string& a, const std::string& b) {
  return correlate(set_named(a), set_named(b)).max;
}

std::vector<ComplexVector> every_pi2bpsk_prb() {
  std::vector<ComplexVector> symbols;
  for (int word = 0; word < 1 << 12; ++word) {
    std::vector<int> bits(12);
    for (int n = 0; n < 12; ++n) bits[n] = word >> n & 1;
    symbols.push_back(modulate({Alphabet::pi2bpsk, 2}, bits, 12));
  }
  return symbols;
}

/// Whether a step of the distribution at `mark` lies within half a percentile of `percent`.
bool is_near_percentile(std::vector<double> values, double percent, double mark) {
  std::ranges::sort(values);
  const auto at = [&](double p) { return values[static_cast<size_t>(p / 100 * values.size())]; };
  return at(percent - 0.5) <= mark + 0.005 && mark - 0.005 <= at(percent + 0.5);
}

}  // namespace

TEST_CASE("12-PSK study: PAPR and CM of every sequence") {
  for (const char* name : {"psk12-set1", "psk12-set2", "psk12-set3", "psk12-set4"}) {
    CHECK(check_printed(name, 0, 0, 1e-4) == 60);
  }
  CHECK(check_printed("lte-12", 0, 0, 1e-4, "tests/sequences/data/lte-12-metrics.csv") == 60);
}

TEST_CASE("12-PSK study: the summary") {
  struct Column {
    const char* name;
    double papr_db, method1, method5, p95_method1, p95_method5, with_lte;
  };
  for (const Column& printed : {Column{"psk12-set1", 2.3994, 0.6664, 0.6550, 0.6558, 0.4942, 0.955242},
                                Column{"psk12-set2", 2.2960, 0.6882, 0.6834, 0.6677, 0.4999, 0.960851},
                                Column{"psk12-set3", 2.1976, 0.6992, 0.6954, 0.6851, 0.4990, 0.928038},
                                Column{"psk12-set4", 2.0981, 0.7485, 0.7283, 0.7161, 0.4992, 0.954280},
                                Column{"lte-12", 4.0914, 0.7947, 0.6755, 0.6879, 0.4989, 1}}) {
    INFO(printed.name);
    const SequenceSet set = set_named(printed.name);
    const CorrelationSummary method1 = correlate(set, CorrelationMethod::method1);
    const CorrelationSummary method5 = correlate(set, CorrelationMethod::method5);
    CHECK(measure_envelope(set).papr_db.max == near(printed.papr_db, 1e-4));
    CHECK(method1.max == near(printed.method1, 5e-5));
    CHECK(method5.max == near(printed.method5, 5e-5));
    CHECK(method1.p95 == near(printed.p95_method1, 0.004));
    CHECK(method5.p95 == near(printed.p95_method5, 0.003));
    CHECK(max_between(printed.name, "lte-12") == near(printed.with_lte, 5e-7));
    CHECK(psk_order(set) == (set.name == "lte-12" ? 4 : 12));
    CHECK(psk_order_after_shifts(set) == 12);
  }
}

TEST_CASE("12-PSK study: the right values of its misprinted figures") {
  const PairPeak worst = correlate(set_named("psk12-set3"), set_named("lte-12")).pairs[0];
  CHECK(std::pair(worst.a, worst.b) == std::pair(8, 12));
  const CorrelationSummary method1 = correlate(set_named("psk12-set1"), CorrelationMethod::method1);
  const CorrelationSummary method5 = correlate(set_named("psk12-set1"), CorrelationMethod::method5);
  CHECK(method1.mean == near(0.5642, 5e-5));
  CHECK(method1.deviation == near(0.0559, 5e-5));
  CHECK(method5.mean == near(0.2569, 5e-5));
  CHECK(method5.deviation == near(0.1317, 5e-5));
}

TEST_CASE("spectral-shaping study: its sets, and the LTE set that they replace") {
  CHECK(check_printed("qpsk-lowcorr-6", 0, 1024, 1e-4) == 60);
  CHECK(check_printed("qpsk-fdss-12", 0.28, 1024, 1e-4) == 60);
  CHECK(check_printed("qpsk-fdss-24", 0.28, 1024, 1e-4) == 60);
  CHECK(correlate(set_named("qpsk-lowcorr-6")).max == near(0.91622, 5e-6));
  CHECK(correlate(set_named("qpsk-fdss-12")).max == near(0.89466, 5e-6));
  CHECK(correlate(set_named("qpsk-fdss-24")).max == near(0.57233, 5e-6));
  CHECK(max_between("qpsk-fdss-12", "lte-12") == near(0.89466, 5e-6));
  CHECK(max_between("qpsk-fdss-12", "nr-type1-12") == near(0.89791, 5e-6));
  CHECK(max_between("qpsk-fdss-24", "lte-24") == near(0.72646, 5e-6));

  const SetEnvelope lte = measure_envelope(set_named("lte-6"), 0, 1024);
  CHECK(lte.papr_db.max == near(4.2597, 1e-4));
  CHECK(lte.cm_db.max == near(1.5140, 1e-4));
  const std::string file = "tests/sequences/data/lte-6-high-pairs.csv";
  const std::vector<double> peaks = printed_column(file, "peak_correlation");
  const std::vector<double> first = printed_column(file, "index_a");
  const std::vector<double> second = printed_column(file, "index_b");
  std::vector<PairPeak> high = correlate(set_named("lte-6")).pairs;
  std::erase_if(high, [](const PairPeak& pair) { return pair.value <= 0.93; });
  std::ranges::sort(high, {}, [](const PairPeak& pair) { return std::pair(pair.a, pair.b); });
  REQUIRE(high.size() == peaks.size());
  for (size_t i = 0; i < high.size(); ++i) {
    CHECK((high[i].a == first[i] && high[i].b == second[i]));
    CHECK(high[i].value == near(peaks[i], 5e-6));
  }
}

TEST_CASE("spectral-shaping study: the window, and pi/2-BPSK data on one PRB") {
  struct Line {
    double a, power_db, max_db, min_db, variance_12, variance_24;
  };
  const std::vector<ComplexVector> data = every_pi2bpsk_prb();
  for (const Line& printed :
       {Line{0.12, 3.57, 1.75, -2.51, 2.45, 2.34}, Line{0.20, 2.61, 2.59, -4.77, 7.25, 6.93},
        Line{0.28, 1.91, 3.23, -7.76, 15.82, 15.12}, Line{0.36, 1.54, 3.71, -12.06, 31.2, 29.84}}) {
    for (const int length : {12, 24}) {
      std::vector<double> window_db = fdss_window(length, printed.a);
      for (double& weight : window_db) weight = to_db(weight * weight);
      const Spread spread = spread_of(window_db);
      double variance = 0;
      for (const double db : window_db) variance += (db - spread.mean) * (db - spread.mean) / (length - 1);
      CHECK(spread.max == near(printed.max_db, 0.01));
      CHECK(spread.min == near(printed.min_db, 0.01));
      CHECK(variance == near(length == 12 ? printed.variance_12 : printed.variance_24, 0.01));
    }
    std::vector<double> powers;
    for (const ComplexVector& symbol : data)
      std::ranges::copy(sample_powers(symbol, printed.a, 256), back_inserter(powers));
    const auto level = powers.end() - static_cast<int>(powers.size() / 10000);
    std::ranges::nth_element(powers, level);
    CHECK(to_db(*level) == near(printed.power_db, 0.03));
  }
  std::vector<double> max_db, min_db, variance;
  for (const ComplexVector& symbol : data) {
    const Fluctuation fluctuation = measure_fluctuation(symbol);
    max_db.push_back(fluctuation.max_db);
    min_db.push_back(fluctuation.min_db);
    variance.push_back(fluctuation.variance_db2);
  }
  CHECK(is_near_percentile(max_db, 95, 4.52));
  CHECK(is_near_percentile(min_db, 5, -13.5));
  CHECK(is_near_percentile(variance, 95, 41.09));
}

TEST_CASE("spectral-shaping study: a comb-2 root collides with a quarter of itself on comb 1") {
  const SequenceSet roots = set_named("zc-36");
  for (const PairPeak& pair : correlate(roots, roots, CorrelationMethod::method1, {2, 1, false, 0}).pairs) {
    if (pair.a + 1 == 4 * (pair.b + 1) % 31) {
      CHECK(pair.value == near(1, 5e-4));  // the delay lies between two of the 32 L
    } else {
      CHECK(pair.value < 0.4665);
    }
  }
}

TEST_CASE("PN study: elements, CM and storage") {
  const SequenceSet printed = reader::read_sequence_file(source_path("tests/sequences/data/pn-zc-12-values.csv"), "");
  CHECK(largest_difference(set_named("pn-zc-12"), printed) < 1e-3);
  CHECK(check_printed("pn-zc-12", 0, 0, 0.003) == 36);
  CHECK(check_printed("pn-zc-24", 0, 0, 0.003) == 42);
  CHECK(measure_envelope(set_named("pn-zc-12")).cm_db.max < 1.2);
  CHECK(measure_envelope(set_named("pn-zc-24")).cm_db.max < 1.2);
  for (const auto& [name, bits] : {std::pair{"lte-12", 720},
                                   {"lte-24", 1440},
                                   {"pn-zc-12-option2", 480},
                                   {"pn-zc-24-option2", 720},
                                   {"pn-zc-12-option1", 388},
                                   {"pn-zc-24-option1", 452}}) {
    CHECK(set_named(name).storage_bits == bits);
  }
}

TEST_CASE("1+D study: PAPR, and exact orthogonality within each subset") {
  for (const std::string suffix : {"1bit", "2bit-a", "2bit-b", "2bit-c"}) {
    const SequenceSet set = set_named("pi2bpsk-1d-" + suffix);
    const int subset = suffix == "1bit" ? 2 : 4;
    CHECK(check_printed(set.name, 0, 0, 0.015) == (subset == 4 ? 4 : 0));
    for (int a = 0; a < set.size(); ++a) {
      for (int b = a / subset * subset; b < a; ++b) {
        Complex product;
        for (int k = 0; k < 12; ++k) product += set.rows[a][k] * std::conj(set.rows[b][k]);
        CHECK(std::abs(product) < 1e-12);
      }
    }
  }
}

TEST_CASE("low-PAPR study: PAPR under shaping, full correlations and zeros") {
  for (const int length : {6, 12, 18, 24, 30}) {
    const std::string name = "pi2bpsk-cgs-" + std::to_string(length);
    CHECK(check_printed(name, 0.28, 0, 2e-4) == 30);
    CHECK((correlate(set_named(name)).max > 1 - 1e-9) == (length <= 24));
  }
  for (const ComplexVector& row : set_named("pi2bpsk-cgs-12").rows) CHECK(measure_fluctuation(row).zeros > 0);
  CHECK(measure_envelope(set_named("nr-type1-96"), 0.28).papr_db.max == near(3.71, 0.005));
  CHECK(measure_envelope(set_named("nr-type1-180"), 0.28).papr_db.max == near(4.12, 0.005));
}

TEST_CASE("the standards' tables have their known PAPR, correlation and zeros") {
  struct Line {
    const char* name;
    double min_papr_db, max_papr_db, correlation;
  };
  for (const Line& known : {Line{"lte-6", 2.8119, 4.2597, 1}, Line{"lte-12", 2.3349, 4.0914, 0.79467},
                            Line{"lte-18", 3.2755, 4.7692, 0.65941}, Line{"lte-24", 2.6224, 4.2958, 0.67225},
                            Line{"nr-type1-6", 2.3861, 3.7544, 0.93101}, Line{"nr-type1-12", 2.4060, 2.7951, 0.79922},
                            Line{"nr-type1-18", 2.3962, 2.8469, 0.63424}, Line{"nr-type1-24", 2.3984, 2.7499, 0.57426},
                            Line{"nr-type2-6", 1.8379, 4.3603, 0.96512}, Line{"nr-type2-12", 2.3990, 4.3534, 1},
                            Line{"nr-type2-18", 2.6697, 4.7487, 1}, Line{"nr-type2-24", 3.1193, 4.8242, 1}}) {
    INFO(known.name);
    const SequenceSet set = set_named(known.name);
    const Spread papr_db = measure_envelope(set, 0, 32 * set.length()).papr_db;
    CHECK(papr_db.min == near(known.min_papr_db, 5e-5));
    CHECK(papr_db.max == near(known.max_papr_db, 5e-5));
    CHECK(correlate(set).max == near(known.correlation, 5e-6));
  }
  std::set<int> with_zeros;
  const SequenceSet type2 = set_named("nr-type2-12");
  for (int u = 0; u < 30; ++u) {
    if (measure_fluctuation(type2.rows[u]).zeros > 0) with_zeros.insert(u);
  }
  CHECK(with_zeros == std::set{1, 10, 12, 13, 19, 22, 23, 24, 26, 28});
}
