#include <fmt/core.h>

#include <boost/random/mersenne_twister.hpp>
#include <catch2/catch.hpp>

#include "sequences/reader/sequence_file.h"
#include "sequences/symbol_table.h"
#include "set_support.h"
#include "text/input_error.h"
#include "text/words.h"

using namespace pucchsim;
using namespace pucchsim::test;
using Catch::Contains;

namespace {

SequenceSet parse(const std::string& text, const std::string& alphabet = "") {
  return reader::parse_sequence_table(text, "f.csv", alphabet);
}

SequenceSet set_of(const std::string& alphabet, const std::vector<Symbols>& rows) {
  return to_set({"", "", parse_alphabet(alphabet), static_cast<int>(rows[0].size()), rows});
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

/// A random table, laid out as some program or person might.
struct RandomFile {
  explicit RandomFile(boost::random::mt19937& engine) {
    const auto pick = [&](int count) { return static_cast<int>(engine() % count); };
    alphabet = std::array{"qpsk", "psk12", "psk8", "pi2bpsk", "pi2bpsk-1d", "psk8-time"}[pick(6)];
    const Alphabet symbols = parse_alphabet(alphabet);
    const int length = 6 * (1 + pick(4));
    const std::string delimiter = std::array{",", ";", "\t", " ", ", ", " | "}[pick(6)];
    const bool index = pick(2) == 1;
    const bool papr = pick(2) == 1;
    const bool decimal_comma = delimiter[0] != ',' && pick(2) == 1;
    const int first_index = pick(2);
    if (pick(2) == 1) text += "Table 5.2-1: my sequences\n\n";
    has_header = pick(2) == 1;
    if (has_header) {
      text += index ? "u" + delimiter : "";
      for (int k = 0; k < length; ++k) text += fmt::format("{}\u03C6({})", k > 0 ? delimiter : "", k);
      text += papr ? delimiter + "PAPR\n" : "\n";
    }
    rows.resize(1 + pick(30));
    for (int r = 0; r < rows.size(); ++r) {
      std::vector<std::string> cells;
      if (index) cells.push_back(std::to_string(first_index + r));
      for (int k = 0; k < length; ++k) {
        const int digit = pick(symbols.order);
        rows[r].push_back(has_odd_symbols(symbols) ? 2 * digit + 1 - symbols.order : digit);
        cells.push_back(std::to_string(rows[r].back()));
      }
      if (papr) cells.push_back(fmt::format("{}{}{}", pick(6), decimal_comma ? ',' : '.', 1 + pick(999)));
      text += join(cells, delimiter) + (pick(10) == 0 ? "\n\n" : "\n");
    }
  }

  std::string alphabet;
  std::vector<Symbols> rows;
  std::string text;
  bool has_header;
};

}  // namespace

TEST_CASE("every compiled-in table is a valid file, even without its alphabet and header") {
  for (const SymbolTable& table : builtin_tables()) {
    INFO(table.name);
    const std::string text = read_text(source_path("sequences/tables/" + table.name + ".csv"), 1);
    const std::string undeclared = text.substr(text.find("\nindex,"));
    const SequenceSet expected = set_named(table.name);
    CHECK(largest_difference(parse(text), expected) == 0);
    CHECK(largest_difference(parse(undeclared), expected) == 0);
    CHECK(largest_difference(parse(table_file_text(table, 0.28)), expected) == 0);
    if (table.alphabet.kind == Alphabet::pn) continue;
    CHECK(largest_difference(parse(undeclared.substr(undeclared.find('\n', 1))), expected) == 0);
  }
}

TEST_CASE("a table reads the same from every program") {
  const SequenceSet expected = set_of("qpsk", {{-3, 1, 3, 3, -1, 1}, {1, -3, -1, 3, 3, -3}});
  for (const char* text : {
           "-3,1,3,3,-1,1\n1,-3,-1,3,3,-3",
           ("Table 5.2.2.2-1: Definition of \u03C6(n) for M = 6\nu\t\u03C6(0), \u2026, \u03C6(5)\n"
            "0\t\u22123\t1\t3\t3\t\u20131\t1\n1\t1\t-3\t-1\t3\t3\t-3\nNOTE: void"),
           "u\tphi(0),...,phi(5)\tPAPR\n7\t-3 1 3 3 -1 1\t3\n9\t1 -3 -1 3 3 -3\t4",
           "sep=;\n\"# alphabet: QPSK\";;;\n;;;\n1;-3;1;3;3;-1;1;3,25\n;;;\n2;1;-3;-1;3;3;-3;2,5;\n",
           "-3 1 3 3 -1 1 3,25 0,5\n1 -3 -1 3 3 -3 2,5 0,75",
           "# a b c d e f\n-3.0e+00 1.0e+00 3.0e+00 3.0e+00 -1.0e+00 1.0e+00\n1.0 -3.0 -1.0 3.0 3.0 -3.0\n",
           "[[-3  1  3  3 -1  1]\n [ 1 -3 -1  3  3 -3]]",
           "[-3, 1, 3, 3, -1, 1;\n 1, -3, -1, 3, 3, -3];",
           ",0,1,2,3,4,5\n0,-3,1,3,3,-1,1\n1,1,-3,-1,3,3,-3",
           "0,1,2,3,4,5\n-3,1,3,3,-1,1\n1,-3,-1,3,3,-3",
           "Var1,Var2,Var3,Var4,Var5,Var6,Var7\n1,-3,1,3,3,-1,1\n2,1,-3,-1,3,3,-3",
           "\"p1\" \"p2\" \"p3\" \"p4\" \"p5\" \"p6\"\n\"1\" -3 1 3 3 -1 1\n\"2\" 1 -3 -1 3 3 -3",
           "| name | p0 | p1 | p2 | p3 | p4 | p5 |\n|---|---|\n| x | -3 | 1 | 3 | 3 | -1 | 1 |\n|y|1|-3|-1|3|3|-3|",
           "cm_db,p5,p4,p3,p2,p1,p0,note\n0.5,1,-1,3,3,1,-3,\"good, flat\"\n,-3,3,3,-1,-3,1\nTotal,-2,2,6,2,-2,-2",
           "# 1,1,1,3,3,3\nfirst,-3,1,3,3,-1,1\n# dropped: 3,3,3\nsecond,1,-3,-1,3,3,-3",
       }) {
    INFO(text);
    CHECK(largest_difference(parse(text), expected) == 0);
  }
}

TEST_CASE("complex elements are read in every notation, and scaled") {
  ComplexVector row = {{1, 2}, {0, -1}, {-0.5, 0}, {0.25, -0.001}};
  normalise(row);
  for (const char* text : {
           "1+2i,-i,-0.5,0.25-1e-3i",
           " (1.0e+00+2.0e+00j)  (0.0e+00-1.0e+00j)  (-5.0e-01+0.0e+00j)  (2.5e-01+-1.0e-03j)",
           "   1.0000 + 2.0000i   0.0000 - 1.0000i  -0.5000 + 0.0000i   0.2500 - 0.0010i",
           "1 + 2j; -1j; -0,5; 0,25 - 0,001j; 3,01",
           "re0,im0,re1,im1,re2,im2,re3,im3\n1,2,0,-1,-0.5,0,0.25,-0.001",
           "index,re0,re1,re2,re3,im0,im1,im2,im3\n0,1e300,0,-5e299,25e298,2e300,-1e300,0,-1e297",
       }) {
    INFO(text);
    CHECK(largest_difference(parse(text), {"", "", "", {row}}) < 1e-12);
  }
}

TEST_CASE("a printed PAPR tells the alphabets of bits apart") {
  const std::vector<Symbols> rows = {{0, 1, 1, 0, 1, 0, 0, 0, 1, 1, 1, 1}, {1, 1, 0, 0, 0, 1, 0, 1, 1, 0, 1, 1}};
  for (const char* alphabet : {"pi2bpsk", "pi2bpsk-1d", "bpsk"}) {
    const std::string text = table_file_text({"", "", parse_alphabet(alphabet), 12, rows}, 0);
    CHECK(parse(text.substr(text.find("index"))).alphabet == alphabet);
  }
}

TEST_CASE("what is wrong or ambiguous is refused with its cause and cure") {
  const std::pair<std::string, std::string> cases[] = {
      {"", "no row of numbers"},
      {"0,1,1,0,1,0\n1,1,0,0,0,1", "bits may be pi2bpsk (as in NR), pi2bpsk-1d or bpsk"},
      {"0,3,1,2,2,0\n1,1,3,0,0,2", "'# alphabet: NAME'"},
      {"1,7,-5,3,3,-1", "psk8-time"},
      {"# alphabet: psk12\n0,5,3,7,1,1,2\n1,4,4,9,0,2,6", "index or the first element? Add the line '# length: 6'"},
      {"# alphabet: psk12\n0,1,2,3,4,5\n7,4,4,9,0,2", "line 2: this row counts upwards"},
      {"# alphabet: psk8\n0,5,3,7,1,1\n0,4,4,9,0,2", "line 3: '9' in column 4 is not in the alphabet psk8"},
      {"# alphabet: qam\n1,1,1", "line 1: 'qam' is not an alphabet"},
      {"# alphabet: qpsk\n# alphabet: psk4\n1,1,1", "line 2: this contradicts"},
      {"# length: 12\n1,3,-1,1,1,1", "given as 12, but the rows have 6"},
      {"1,3,-1,1,1,1\n1,3,-1,1,1", "line 2: this row has 5 cells, but line 1 has 6"},
      {"1,3,-1,1,1,1\n1,3,-1,1,1,3\n1;3;-1;1;1;1", "line 3"},
      {"1,3,-1,1,1,1\n1,3,NaN,1,1,1", "line 2: 'NaN' in column 3"},
      {"1,3,-1,1,1,1\n#REF!,3,1,1,1,1", "line 2: '#REF!'"},
      {"1,3,-1,1,1,1\n1,3,,1,1,1", "line 2: column 3 is empty"},
      {"1,3,-1,1,1,1\n1,3,1,1,1,1.5\n3,3,1,1,1,1", "line 2: '1.5' in column 6 is not a whole number"},
      {"1,3,-1,1,1,1\nsecond set\n1,3,1,1,1,1", "line 2: 'second set' stands between two rows"},
      {repeated("1,3,-1,1,1,1\n", 9) + "1,3,2,1,1,1", "line 10: 2 is out of place"},
      {"a0,a1,a2,a4,a5\n1,3,-1,1,1", "element 3 is missing"},
      {"a0,a1,a2,a3,last\n1,3,-1,1,3", "is the column 'last' an element?"},
      {"0.7,0.7,-0.7,0.7,0.7,-0.7", "re0,re1"},
      {"# alphabet: complex\n0.7,0.7,-0.7,0.7,0.7,-0.7", "real and imaginary parts?"},
      {"1+1i,1,1,1\n0,0,0,0", "line 2: this sequence is all zero"},
      {"kind,root_or_state\nzc,3\npn,99", "'# length: 12'"},
      {"# length: 12\nkind,root_or_state\nzc,11", "line 3: the root 11 is not from 1 to 10"},
      {repeated("1,3,-1\n", 10001), "limit of 10000 rows"},
      {repeated("1,", 3302), "3 to 3300 elements"},
      {repeated("\n", 100001), "limit of 100000 lines"},
      {repeated("1,", 300000), "limit of 512 KiB"},
  };
  for (const auto& [text, message] : cases) {
    INFO(text.substr(0, 100));
    CHECK_THROWS_WITH(parse(text), Contains("f.csv") && Contains(message));
  }
  CHECK_THROWS_WITH(parse("# alphabet: psk8\n0,5,3,7,1,1", "psk12"), Contains("psk8") && Contains("psk12"));
}

TEST_CASE("the line with the length settles whether the first column is an index") {
  const std::string rows = "0,5,3,7,1,1,2\n1,4,4,9,0,2,6";
  CHECK(largest_difference(parse("# length: 6\n" + rows, "12-PSK"),
                           set_of("psk12", {{5, 3, 7, 1, 1, 2}, {4, 4, 9, 0, 2, 6}})) == 0);
  CHECK(parse("# length: 7\n" + rows, "psk12").length() == 7);
}

TEST_CASE("property: a random layout is read right, or is called ambiguous") {
  boost::random::mt19937 engine(1);
  int ambiguous = 0;
  for (int i = 0; i < 2000; ++i) {
    const RandomFile file(engine);
    INFO(file.text);
    const SequenceSet expected = set_of(file.alphabet, file.rows);
    try {
      const SequenceSet read = parse(file.text, file.alphabet);
      CHECK(largest_difference(read, expected) == 0);
    } catch (const InputError& error) {
      ++ambiguous;
      CHECK_FALSE(file.has_header);
      CHECK_THAT(error.what(), Contains("index or the first element") || Contains("counts upwards"));
    }
  }
  CHECK(ambiguous < 100);
}

TEST_CASE("property: a damaged file gives a sound set or an InputError") {
  constexpr std::string_view kBytes = "0123456789,;\t \n\n-+.eij#\"()[]|:\xC3\xFF";
  const std::string fixed[] = {"# length: 12\nkind,state\nzc,3\npn,99\n", "re0,re1,re2,im0,im1,im2\n1,0,2,0.5,1,-1\n",
                               "1+2i (3-1j) 1 - 2i\n0 1j 2\n"};
  boost::random::mt19937 engine(2);
  int accepted = 0;
  for (int i = 0; i < 6000; ++i) {
    const RandomFile file(engine);
    std::string text = i % 2 == 0 ? fixed[engine() % 3] : "# alphabet: " + file.alphabet + "\n" + file.text;
    for (int edits = 1 + static_cast<int>(engine() % 4); edits > 0; --edits) {
      const size_t at = engine() % (text.size() + 1);
      const size_t removed = engine() % 3;
      const size_t inserted = engine() % 2;
      text.replace(at, removed, inserted, kBytes[engine() % kBytes.size()]);
    }
    INFO(text);
    try {
      const SequenceSet set = parse(text);
      ++accepted;
      CHECK(std::ranges::all_of(set.rows, [&](const ComplexVector& row) {
        return row.size() == set.length() && std::abs(energy(row) / set.length() - 1) < 1e-9;
      }));
    } catch (const InputError& error) {
      CHECK(std::string_view(error.what()).starts_with("f.csv"));
    }
  }
  CHECK(accepted > 300);
}
