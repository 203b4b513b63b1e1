#include "sequences/search/search.h"

#include <catch2/catch.hpp>
#include <set>

#include "sequences/measures.h"
#include "sequences/search/bank.h"
#include "sequences/search/selection.h"
#include "sequences/search/sources.h"
#include "set_support.h"

using namespace pucchsim;
using namespace pucchsim::search;
using namespace pucchsim::test;
using Catch::Contains;

namespace {

SearchGoal goal_of(const std::string& alphabet, int length, int count, std::optional<double> papr_db, double fdss = 0) {
  return {.alphabet = parse_alphabet(alphabet), .length = length, .count = count, .fdss = fdss, .max_papr_db = papr_db};
}

SequenceSet found_set(const SearchGoal& goal, int64_t iterations = 20000) {
  const SearchResult result = search_set(goal, {.iterations = iterations, .threads = 2});
  REQUIRE(result.rows.size() == goal.count);
  SequenceSet set = to_set({"found", "", goal.alphabet, goal.length, result.rows});
  CHECK(result.state.score.value_or(-1) == Approx(correlate(set).max).margin(1e-4));
  return set;
}

std::set<Digits> everything_from(const std::optional<CandidateSource>& source) {
  if (!source || !source->tasks) throw std::logic_error("this source does not apply");
  std::set<Digits> all;
  for (int task = 0; task < *source->tasks; ++task) {
    for (const Digits& digits : source->run(task, never_stop)) all.insert(digits);
  }
  return all;
}

double peak_of(const ComplexVector& x, const ComplexVector& y) {
  return correlate({"", "", "", {x, y}}).max;
}

}  // namespace

TEST_CASE("the pruned walk finds exactly what plain enumeration finds") {
  for (const SearchGoal& goal : {goal_of("qpsk", 10, 2, 3.2), goal_of("psk12", 6, 2, 2.9), goal_of("psk3", 11, 2, 3.4),
                                 goal_of("psk6", 7, 2, 2.6, 0.28), goal_of("bpsk", 16, 2, 4)}) {
    INFO(name_of(goal.alphabet));
    const std::set<Digits> expected = everything_from(enumeration(goal, 1));
    CHECK(expected.size() > 10);
    CHECK(everything_from(even_odd_walk(goal, 1)) == expected);
  }
}

TEST_CASE("the canonical form merges the fully correlated patterns of bits, and no others") {
  for (const char* alphabet : {"pi2bpsk", "pi2bpsk-1d"}) {
    for (const int length : {6, 8}) {
      const SearchGoal goal = goal_of(alphabet, length, 2, std::nullopt);
      SequenceSet classes;
      for (const Digits& digits : everything_from(enumeration(goal, 1)))
        classes.rows.push_back(sequence_of(goal, digits));
      CHECK(correlate(classes).max < 0.999);
      for (int word = 0; word < 1 << length; ++word) {
        Digits bits(length);
        for (int n = 0; n < length; ++n) bits[n] = word >> n & 1;
        CHECK(peak_of(sequence_of(goal, bits), sequence_of(goal, canonical(goal, bits))) == Approx(1));
      }
    }
  }
}

TEST_CASE("the vector kernel gives Method 1") {
  for (const char* name : {"nr-type2-6", "zc-truncated-19", "nr-type2-36"}) {
    const SequenceSet set = set_named(name);
    const std::vector<float> peaks = SequenceBank(set.rows, kMethod1Oversampling).peaks(set.rows[3], set.size());
    for (int i = 0; i < set.size(); ++i) CHECK(peaks[i] == Approx(peak_of(set.rows[3], set.rows[i])).margin(2e-6));
  }
}

TEST_CASE("the selection finds a set planted in a random table") {
  constexpr int kUnits = 700;
  TaskDraws draws(5, DrawPurpose::order, 0);
  PairTable table;
  for (int a = 0; a < kUnits; ++a) {
    std::vector<uint16_t>& row = table.lower.emplace_back(a + 1);
    for (int b = 0; b < a; ++b) row[b] = draws.below(a % 35 == 0 && b % 35 == 0 ? 30000 : 60000);
  }
  Selection best;
  select_units(table, 20, 1000000, 1, 2, never_stop, [&](const Selection& selection) { best = selection; });
  CHECK(best.worst < 30000);
  CHECK(std::ranges::all_of(best.units, [](int unit) { return unit % 35 == 0; }));
  CHECK(best.moves <= 1000000);
}

TEST_CASE("a seed and an iteration budget give one set on any number of threads", "[slow]") {
  SearchGoal subsets = goal_of("pi2bpsk-1d", 12, 8, 1.5);
  subsets.orthogonal = 2;
  for (const SearchGoal& goal : {goal_of("qpsk", 12, 20, 3.2), goal_of("psk8", 18, 10, 3.8), subsets}) {
    const auto rows = [&](uint64_t seed, int threads) {
      return search_set(goal, {.iterations = 20000, .seed = seed, .threads = threads}).rows;
    };
    const std::vector<Symbols> expected = rows(7, 1);
    CHECK(expected.size() == goal.count);
    CHECK(rows(7, 5) == expected);
    if (goal.length == 18) CHECK(rows(8, 2) != expected);
  }
}

TEST_CASE("every limit holds for the set found") {
  SearchGoal goal = goal_of("pi2bpsk", 30, 7, 1.6, 0.28);
  goal.max_cm_db = -0.7;
  goal.max_fluctuation_db = 9;
  goal.max_dip_db = 12;
  goal.against = {set_named("lte-12")};
  goal.max_against = 0.75;
  const SetMeasures measures = measure_set(found_set(goal), {0.28});
  CHECK(measures.envelope.papr_db.max <= 1.6);
  CHECK(measures.envelope.cm_db.max <= -0.7);
  CHECK(measures.worst_fluctuation.weakest_db >= -12);
  for (const Fluctuation& row : measures.fluctuations) CHECK(row.max_db - row.min_db <= 9);
  CHECK(correlate(measures.set, goal.against[0]).max <= 0.75);
}

TEST_CASE("PN states beat those of the PN study under its limits") {
  SearchGoal goal = goal_of("pn", 12, 30, std::nullopt);
  goal.max_cm_db = 1.2;
  goal.state_bits = 16;
  const SequenceSet set = found_set(goal, 200000);
  CHECK(set.storage_bits == 480);
  CHECK(measure_envelope(set).cm_db.max <= 1.2);
  CHECK(correlate(set).max < correlate(set_named("pn-zc-12-option2")).max);
}

TEST_CASE("subsets are exactly orthogonal") {
  SearchGoal goal = goal_of("pi2bpsk-1d", 12, 8, 2);
  goal.orthogonal = 4;
  const SequenceSet set = found_set(goal);
  for (int a = 0; a < 8; ++a) {
    for (int b = a / 4 * 4; b < a; ++b) {
      Complex product;
      for (int k = 0; k < 12; ++k) product += set.rows[a][k] * std::conj(set.rows[b][k]);
      CHECK(std::abs(product) < 1e-12);
    }
  }
}

TEST_CASE("a search that is stopped keeps its best set, and one that cannot succeed says so") {
  std::atomic<bool> interrupted = false;
  const SearchResult stopped = search_set(goal_of("qpsk", 24, 30, 4), {.seconds = 1e6, .interrupted = &interrupted},
                                          [&](const SearchState& state) { interrupted = state.candidates >= 100; });
  CHECK(stopped.rows.size() == 30);
  CHECK_FALSE(stopped.state.exhaustive);

  const SearchResult impossible = search_set(goal_of("qpsk", 6, 30, 2.8), {.iterations = 1000});
  CHECK(impossible.rows.empty());
  CHECK(impossible.state.exhaustive);
  CHECK_THROWS_WITH(validate(goal_of("qpsk", 40, 30, 3)), Contains("--length is 40; it must be from 6 to 36"));
}

TEST_CASE("the shipped sets beat the standard and the published ones") {
  const auto papr_db = [](const std::string& name, double fdss) {
    return measure_envelope(set_named(name), fdss).papr_db.max;
  };
  CHECK(papr_db("best-psk12-12", 0) <= 2.1);
  CHECK(correlate(set_named("best-psk12-12")).max <= 0.655);
  CHECK(papr_db("best-qpsk-12", 0) < papr_db("nr-type1-12", 0));
  CHECK(correlate(set_named("best-qpsk-12")).max < correlate(set_named("nr-type1-12")).max);
  for (const std::string length : {"12", "18", "24"}) {
    const SetMeasures best = measure_set(set_named("best-pi2bpsk-" + length), {0.28});
    CHECK(best.set.size() == 30);
    CHECK(best.envelope.papr_db.max < papr_db("nr-type2-" + length, 0.28));
    CHECK(best.worst_fluctuation.zeros == 0);
    CHECK(correlate(best.set).max < 0.7);
  }
}
