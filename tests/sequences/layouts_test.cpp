#include <fmt/core.h>

#include <boost/random/mersenne_twister.hpp>
#include <catch2/catch.hpp>

#include "sequences/reader/sequence_file.h"
#include "sequences/symbol_table.h"
#include "set_support.h"
#include "text/input_error.h"
#include "text/words.h"

namespace layouts {

using namespace pucchsim;
using namespace pucchsim::test;
using Catch::Contains;
using Elements = std::vector<Symbols>;

/// `name` is a file's name and its choices.
SequenceSet read_as(const std::string& name, const std::string& text, const std::string& alphabet = "") {
  const size_t colon = std::min(name.find(':'), name.size());
  return reader::parse_sequence_table(text, name.substr(0, colon), alphabet, name.substr(colon));
}

SequenceSet modulated(const std::string& alphabet, const Elements& rows) {
  return to_set({"", "", parse_alphabet(alphabet), static_cast<int>(rows[0].size()), rows});
}

/// Each row by the format `row`, which takes its cells and its number.
std::string written(const Elements& rows, const std::string& row, const std::string& between_cells,
                    const std::string& between_rows, const std::string& cell = "{}") {
  std::vector<std::string> lines;
  for (const Symbols& symbols : rows) {
    std::vector<std::string> cells;
    for (const int symbol : symbols) cells.push_back(fmt::format(fmt::runtime(cell), symbol));
    lines.push_back(fmt::format(fmt::runtime(row), join(cells, between_cells), lines.size(), lines.size() + 1));
  }
  return join(lines, between_rows);
}

Elements turned(const Elements& rows) {
  Elements columns(rows[0].size());
  for (const Symbols& row : rows) {
    for (size_t k = 0; k < row.size(); ++k) columns[k].push_back(row[k]);
  }
  return columns;
}

Elements wrapped(const Elements& rows, size_t width) {
  Elements lines;
  for (const Symbols& row : rows) {
    for (const int symbol : row) {
      if (lines.empty() || lines.back().size() == width) lines.emplace_back();
      lines.back().push_back(symbol);
    }
  }
  return lines;
}

std::string displayed(const Elements& rows, size_t width) {
  std::string text = ">> phi\n\nphi =\n";
  const Elements columns = turned(rows);
  for (size_t first = 0; first < columns.size(); first += width) {
    const size_t end = std::min(first + width, columns.size());
    text += end == first + 1 ? fmt::format("\n  Column {}\n\n", end)
                             : fmt::format("\n  Columns {} through {}\n\n", first + 1, end);
    text += written(turned({columns.begin() + first, columns.begin() + end}), "{}\n", "", "", "{:6}");
  }
  return text;
}

struct Layout {
  std::string name;
  std::string text;
  bool open = false;  ///< it does not show its shape
};

std::vector<Layout> layouts_of(const Elements& rows, size_t wrap) {
  const size_t count = rows.size();
  const size_t length = rows[0].size();
  const std::string braces = written(rows, "{{{}}}", ", ", ",\n  ");
  const std::string brackets = written(rows, "[{}]", ", ", ", ");
  const std::string flat = written(wrapped(rows, wrap), "{}", ", ", ",\n");
  const std::string matrix = written(rows, "{}", " ", "; ");
  return {
      {"a.h", fmt::format("static const int8_t t[{}][{}] = {{{}}};", count, length, braces)},
      {"a.h", "float t[][N] __attribute__((aligned(32))) = {" + written(rows, "{{{},}}", ",", ",", "{}.0f") + "};"},
      {"a.cpp", "const std::array<std::array<int, L>, N>\n  impl::t = {\n  {" + braces + "}};"},
      {"a.cpp",
       "namespace x {\nconstexpr Table t{{" + written(rows, "{{{{{}}}}}", ", ", ", ", "(int8_t){}") + "}};\n}"},
      {"a.c", fmt::format("#define L ({} / 2)\nconst int R = {};\nint t[R][2 * L] = {{{}}};", length, count, flat)},
      {"a.h", "char t[N] = {\n" + written(rows, "/* {1} */ {0}", " , ", ",\n") + "\n};"},
      {"a.h", "char t[N] = {\n" + written(rows, "{0},  // u = {2}\n", ", ", "") + "};"},
      {"a.h", "EXTERN char t[L * N]\n#ifdef INIT\n= {\n/* 0 1 2 3 */\n" + written(rows, "/* {1} */ {0},\n", ", ", "") +
                  "}\n#endif\n;"},
      {"a.h", "struct R t[] = {" + written(rows, "{{{1}, {{{0}}}, 2.5}}", ",", ",\n") + "};"},
      {"a.h", "#define T { \\\n" + written(rows, "[{1}] = {{{0}}}", ",", ", \\\n") + "}\n"},
      {"a.inc", written(rows, "/* {1} */ {0},", ", ", "\n")},
      {"a.h", "int t[] = {\n" + flat + "};", true},
      {fmt::format("a.h:length={}", length), "int t[] = {\n" + flat + "};"},
      {"a.json", "[" + brackets + "]"},
      {"a.json", "{\"n\": 3,\n \"sets\": {\"mine\": [\n" + written(rows, "[\n{}\n]", ",\n", ",\n") + "]}}"},
      {"a.json", "[" + written(rows, R"({{"u": {1}, "phi": [{0}], "papr": 2.5}})", ", ", ",\n") + "]"},
      {"a.yaml", "phi:\n" + written(rows, "  - [{}]", ", ", "\n")},
      {"a.py",
       "\"\"\"Like [1, 2, 3, 4, 5, 6].\"\"\"\nT: Table = np.array([" + brackets + "], dtype=np.int8)  # it's [0"},
      {"a.py", "def f(n):\n    k = n // 2 % 3\n    return {\n" + written(rows, "{1}: ({0})", ", ", ",\n") + "}[n]"},
      {"a.py", "T = {\n" + written(rows, "{1}: ({0})", ", ", ",\n") + "}"},
      {"a.py", fmt::format("t = np.array([{}]).reshape(-1, {})", flat, length)},
      {"a.py", "t = np.array([" + written(turned(rows), "[{}]", ", ", ",\n") + "]).T"},
      {"a.m", "function t = f()\n% it's [1 2\nt = int8([" + matrix + "]);\nend"},
      {"a.m", "t = [ ...\n" + written(rows, "{0}  % u = {1}", ", ", "\n") + "\n];"},
      {"a.m", "t = [" + written(rows, "{}", " ... more\n ", ";\n") + "];"},
      {"a.m", written(rows, "t({2}, :) = [{0}];", " ", "\n")},
      {"a.m", fmt::format("t = reshape([{}], {}, []).';", written(rows, "{}", " ", " "), length)},
      {"a.txt", "Our table:\n\nt = [" + matrix + "]"},
      {"a.txt", "[" + written(rows, "[{}]", " ", "\n ", "{:2}") + "]"},
      {"a.txt", written(rows, "seq{1} = [{0}]", ", ", "\n")},
      {"a.txt", written(rows, "u{1}: ({0})", ", ", "\n")},
      {"a.m", "switch u\n" + written(rows, "case {1}\n  t = [{0}];\n", " ", "") + "end"},
      {"a.java", "int[][] t = new int[][] {" + braces + "};"},
      {"a.txt", displayed(rows, wrap)},
      {fmt::format("a.txt:length={}", length), written(rows, "{}", "\n", "\n")},
      {"a.csv:columns", written(turned(rows), "{}", ",", "\n")},
      {"a.csv", written(rows, "\"set \"\"A\"\",\nrow {1}\",{0}", ",", "\n")},
      {"a.tex", "\\begin{tabular}{|*{13}{r|}}\\hline\n" +
                    written(rows, "\\textbf{{{1}}} & {0} \\\\ \\hline", " &\n", " ", "${}$") + "\\end{tabular}"},
      {"a.tex", "$\\Phi = \\begin{bmatrix}" + written(rows, "{}", "&", "\\\\[2pt] % a row\n") + "\\end{bmatrix}$"},
  };
}

Elements random_rows(boost::random::mt19937& engine, Alphabet alphabet, size_t count, size_t length) {
  Elements rows(count, Symbols(length));
  for (Symbols& row : rows) {
    for (int& symbol : row) {
      symbol = static_cast<int>(engine() % alphabet.order);
      if (has_odd_symbols(alphabet)) symbol = 2 * symbol + 1 - alphabet.order;
    }
  }
  return rows;
}

TEST_CASE("property: a random set in each layout reads back equal, or is refused", "[slow]") {
  boost::random::mt19937 engine(3);
  int refused = 0;
  for (int i = 0; i < 150; ++i) {
    const std::string alphabet = std::array{"qpsk", "psk12", "psk8", "pi2bpsk", "psk8-time"}[engine() % 5];
    const size_t count = 2 + engine() % 31;
    const Elements rows = random_rows(engine, parse_alphabet(alphabet), count, 6 * (1 + engine() % 5));
    for (const Layout& layout : layouts_of(rows, 5 + engine() % 20)) {
      if (layout.open && count * rows[0].size() == 12) continue;  // twelve numbers are one sequence
      INFO(layout.name << "\n" << layout.text);
      try {
        const SequenceSet read = read_as(layout.name, layout.text, alphabet);
        CHECK(largest_difference(read, modulated(alphabet, rows)) == 0);
      } catch (const InputError& error) {
        if (layout.open) continue;
        ++refused;
        CHECK_THAT(error.what(), Contains("direction is open") || Contains("index or the first element"));
      }
    }
  }
  CHECK(refused < 100);
}

TEST_CASE("property: a damaged layout gives a set or an InputError, which quotes only what is there") {
  constexpr std::string_view kBytes = "019,;\t \n\n-+*/.ej#%&\\\"'()[]{}<>=:\xC3";
  boost::random::mt19937 engine(4);
  int accepted = 0;
  for (int i = 0; i < 300; ++i) {
    for (Layout& layout : layouts_of(random_rows(engine, parse_alphabet("qpsk"), 3, 6), 4)) {
      for (int edits = 1 + static_cast<int>(engine() % 4); edits > 0; --edits) {
        const size_t at = engine() % (layout.text.size() + 1);
        const size_t removed = engine() % 3;
        const size_t inserted = engine() % 2;
        layout.text.replace(at, removed, inserted, kBytes[engine() % kBytes.size()]);
      }
      INFO(layout.text);
      try {
        accepted += read_as(layout.name, layout.text).size() > 0 ? 1 : 0;
      } catch (const InputError& error) {
        const std::string message = error.what();
        INFO(message);
        CHECK(message.starts_with(layout.name));
        const size_t quote = message.find(": '");
        if (quote == std::string::npos || quote > message.find(": ")) continue;
        CHECK_THAT(printable(layout.text),
                   Contains(message.substr(quote + 3, message.find('\'', quote + 3) - quote - 3)));
      }
    }
  }
  CHECK(accepted > 300);
}

TEST_CASE("phases, parts and expressions give the same elements") {
  const SequenceSet expected = modulated("qpsk", {{-3, 1, 3}, {1, -1, 3}});
  const std::pair<std::string, std::string> cases[] = {
      {"a.csv", "-2.36,0.79,2.36\n0.79,-0.79,2.36"},
      {"a.csv", "3.92699,0.785398,2.356194\n0.785398,5.497787,2.356194"},
      {"a.csv:degrees", "-135,45,135\n45,315,135"},
      {"a.m", "x = exp(1j*pi/4*[-3 1 3; 1 -1 3]);"},
      {"a.m", "x = [-1-1i, 1+1i, -1 + i\n 1+j 1-1j -1+1*i] / sqrt(2);"},
      {"a.m", "x = [-1+1i 1-1i; 1-1i 1+1i; -1-1i -1-1i]';"},
      {"a.m", "%{\nold = [1 1 1; 1 1 1];\n%}\nx = [[-3 1] 3; [1 -1 3]];"},
      {"a.txt", "x =\n\n   1.0e+03 *\n\n  -0.0030  0.0010  0.0030\n  0.0010  -0.0010  0.0030\n"},
      {"a.txt:y", "# name: x\n# type: matrix\n 1 1 1\n 1 1 1\n\n# name: y\n# type: matrix\n -3 1 3\n 1 -1 3\n"},
      {"a.py", "x = np.pi / 4 * np.array([[-3, 1, 3], [1, -1, 3]])"},
      {"a.py:T.b", "T = dict(a=[[1, 1, 1], [1, 1, 1]], b=[[-3, 1, 3], [1, -1, 3]])"},
      {"a.h", "#define P M_PI_4\nfloat x[2][3] = {{-3 * P, P, 3 * P}, {P, -P, 3 * M_PI / 4}};"},
      {"a.h", "#if 0\nint x[2][3] = {1, 1, 1, 1, 1, 1};\n#else\nint x[2][3] = {-3, +1, 0x3, 1L, -1, 3U};\n#endif"},
      {"a.h:x@2", "#ifdef A\nint x[][3] = {1, 1, 1, 1, 1, 1};\n#else\nint x[][3] = {-3, 1, 3, 1, -1, 3};\n#endif"},
      {"a.h", "c16_t x[2][3] = {{{-9, -9}, {9, 9}, {-9, 9}}, {{9, 9}, {9, -9}, {-9, 9}}};"},
      {"a.cpp", "V x = {{cf_t(-1, -1), cf_t(1, 1), std::complex<float>(-1, 1)}, {1 + I, 1 - I, {.r = -1, .i = 1}}};"},
      {"a.h:re+im", "short re[2][3] = {{-9, 9, -9}, {9, 9, -9}};\nshort im[2][3] = {{-9, 9, 9}, {9, -9, 9}};"},
      {"a.h:iq:length=3", "short x[12] = {-9, -9, 9, 9, -9, 9, 9, 9, 9, -9, -9, 9};"},
      {"a.h:columns:length=3", "short x[6] = {-3, 1, 1, -1, 3, 3};"},
      {"a.json", R"({"re": [[-1, 1, -1], [1, 1, -1]], "im": [[-1, 1, 1], [1, -1, 1]]})"},
      {"a.tex:b",
       "\\begin{table}\\begin{tabular}{rrr}1&1&1\\\\1&1&1\\end{tabular}\\end{table}\n\\begin{table}"
       "\\begin{tabular}{rrr}\\toprule --3&\\phantom{-}1&3\\\\1&$-$1&3\\end{tabular}\\label{tab:b}\\end{table}"},
  };
  for (const auto& [name, text] : cases) {
    INFO(text);
    CHECK(largest_difference(read_as(name, text), expected) < 1e-9);
  }
  const SequenceSet free_phases{.rows = {{std::polar(1.0, 0.1), std::polar(1.0, -2.0), std::polar(1.0, 2.5)}}};
  CHECK(largest_difference(read_as("a.csv", "0.1,-2,2.5", "radians"), free_phases) < 1e-12);
  const SequenceSet bits = modulated("pi2bpsk", {{0, 1, 1, 0, 1, 0}, {1, 1, 0, 0, 0, 1}});
  for (const char* text :
       {"011010\n110001", "name,bits\na,011010\nb,110001", "x = ['011010', '110001']", "x = ['011010'; '110001']",
        "x = {0b011010, 0b110001}", "+1 -1 -1 +1 -1 +1\n-1 -1 1 1 1 -1"}) {
    INFO(text);
    CHECK(largest_difference(read_as("a.txt", text, "pi2bpsk"), bits) == 0);
  }
}

TEST_CASE("an operator before a lone row applies to all of it") {
  const SequenceSet expected = modulated("qpsk", {{-1, -3, 1, -1, -1, 3}});
  for (const char* name : {"a.m", "a.txt"}) {
    for (const char* text : {"x = -[1 3 -1 1 1 -3];", "x = pi/4*[-1 -3 1 -1 -1 3];", "x = 1 + [-2 -4 0 -2 -2 2];"}) {
      INFO(name << ": " << text);
      CHECK(largest_difference(read_as(name, text), expected) == 0);
    }
  }
}

TEST_CASE("code that cannot be followed is refused") {
  const std::string table = "[[-3, 1, 3], [1, -1, 3]]";
  const std::tuple<std::string, std::string, std::string> cases[] = {
      {"a.py", "a = " + table + "\nb = " + table,
       "2 tables: a (2 x 3, line 1), b (2 x 3, line 2). Pick one, as in a.py:a"},
      {"a.py:c", "a = " + table, "no table has that name"},
      {"a.py:lenght=3", "a = " + table, "'lenght=3' is not understood"},
      {"a.py", "a = np.fliplr(" + table + ")", "'np.fliplr("},
      {"a.py", "a = np.array(" + table + ")[:, ::-1]", "'[:, ::-1]'"},
      {"a.py", "a = " + table + " * 2", "'* 2'"},
      {"a.py", "a = np.array(" + table + ").tolist() * 2", "'* 2'"},
      {"a.py", "a = np.append([-3, 1, 3], rest)", "'np.append("},
      {"a.py", "a = np.array([[1, 1, 1], [1, 3, 1], [3, 1, 1]]) - np.array([0, 2, 4])", "'- np.array([0, 2, 4])'"},
      {"a.m", "a = [-3 1 3; 1 -1 3] + [0; -2];", "'+ [0; -2]'"},
      {"a.m", "a = (-1).^[1 0 1; 0 1 1];", "worked out here: '(-1).^[1 0 1; 0 1 1]'"},
      {"a.m", "a = ~[1 0 0 0 1 1];", "worked out here: '~[1 0 0 0 1 1]'"},
      {"a.py", "a = m @ [1, 3, -1, 1, 1, 3]", "worked out here: 'm @ ["},
      {"a.py", "a = [[-3, 1, 3],\n [1, -1]]", "line 2: this row has 2 cells"},
      {"a.py", "a = [[-3, 1, 3],\n [1, -1, 3],\n other]", "line 3: 'other' stands among rows"},
      {"a.py", "a = [[x, 1, 3, 1],\n [x, -1, 3, 1]]", "'x' is not a finite number"},
      {"a.h", "int a[2][3] = {\n{-3, 1, 3},\n{1, -1, 3},\n", "line 1"},
      {"a.h", "int a[][3] = {-3, 1, 3,\n1, -1};", "do not fill rows"},
      {"a.h", "int a[][3] = {{-3, 1, 3},\n{1, 1, 3},\n#ifdef X\n{1, -1, 3},\n#endif\n};", "'#ifdef X'"},
      {"a.h", "int a[2 * 12] = {" + written(Elements(4, {1, 3, -1, 1, 1, 3}), "{}", ",", ",\n") + "};",
       "flat list of 24"},
      {"a.txt", "[[-3, 1, 3],\n [1, -1, 3]]\n1, 3, 3, 1", "line 1: the brackets"},
      {"a.txt", "-3,1,3;1,-1,3", "does ; end a row"},
      {"a.csv:radians", "0.1,0.2,0.3,0.4,0.5,0.6,2.61", "is the last a measure"},
      {"a.txt", "-3 1 3; 1 -1 3", "does ; end a row"},
      {"a.txt", "a: -3,1,3,1,1,1\nb: 1,-1,3,1,1,1", "does 'a: -3' end with the first element"},
      {"a.txt", "011010\n11001\n110001", "line 2: '11001' is not a string of bits"},
      {"a.txt", "0,\n1,110011\n2,110001", "line 1: this row has no string of bits"},
      {"a.txt", "01x010\n110011\n110001", "line 1: '01x010'"},
      {"a.txt", "Columns 1 through 3\n1 3 1\n1 3 3\nColumns 4 through 6\n1 1 1", "has 1 rows, but the first has 2"},
      {"a.txt", "Columns 4 through 6\n1 3 -1\n1 3 3", "column 1 should come next"},
      {"a.tex", "\\begin{array}{ccc}1 & 3 & -1\\\\\n1 & \\bar{3} & 1\\end{array}", "line 2: a part of '1 & \\bar{3}"},
      {"a.csv:radians:alphabet=qpsk", "0.785,0.5,2.356", "'0.5' in column 2 is not a phase of qpsk"},
      {"a.txt", std::string(100000, '[') + "1,2,3" + std::string(100000, ']'), "a.txt"},
  };
  for (const auto& [name, text, message] : cases) {
    INFO(text.substr(0, 100));
    CHECK_THROWS_WITH(read_as(name, text), Contains(message));
  }
}

TEST_CASE("the notes say what was read, and how it differs from a built-in table") {
  const auto notes = [](const std::string& name, const std::string& text) {
    return join(read_as(name, text).notes, "\n");
  };
  const auto csv = [](const Elements& rows) { return written(rows, "{}", ",", "\n"); };
  Elements rows = find_table("lte-12")->rows;
  CHECK(notes("a.csv", csv(rows)) == "a.csv: read 30 sequences of length 12, alphabet qpsk\na.csv: it is lte-12");
  CHECK_THAT(notes("a.csv", csv({rows.begin(), rows.begin() + 5})), Contains("the first 5 rows of lte-12"));
  CHECK_THAT(notes("a.csv", written(rows, "{1},{0},2.5", ",", "\n")), Contains("a measure: column 1, 14"));
  CHECK_THAT(notes("a.m", "t = [" + csv(rows) + "];\nt(2, 3) = 1;"), Contains("line 31 assigns to t again"));
  CHECK_THAT(notes("a.h", "int t[] = {" + written(rows, "{}", ",", ",\n") + "};"), Contains("it is lte-12"));
  std::swap(rows[0], rows[2]);
  rows[5][7] = -rows[5][7];
  CHECK_THAT(notes("a.csv", csv(rows)),
             Contains("reordered (its rows 2 1 0 3") && Contains("1 cell: line 6, column 8"));
  CHECK_THAT(notes("a.csv", csv(turned(rows))), Contains("one in each column") && Contains("line 8, column 6"));
  boost::random::mt19937 engine(5);
  for (int i = 0; i < 200; ++i) {
    const Elements bits = random_rows(engine, parse_alphabet("pi2bpsk"), 1 + engine() % 30, 6);
    CHECK_THAT(notes("a.csv:alphabet=pi2bpsk", csv(bits)), !Contains("it is "));
  }
  const Elements columns = random_rows(engine, parse_alphabet("qpsk"), 12, 30);
  CHECK_THAT(notes("a.csv", csv(columns)), Contains("read 12 sequences") && Contains("write a.csv:columns"));
}

}  // namespace layouts
