#include "sequences/reader/sequence_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "sequences/generators.h"
#include "sequences/reader/recognise.h"
#include "text/files.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

constexpr Alphabet kComplex{Alphabet::complex};
constexpr Alphabet kPn{Alphabet::pn};

void settle_alphabet(Sheet& sheet, Alphabet alphabet, std::string_view reason) {
  if (sheet.alphabet && *sheet.alphabet != alphabet) {
    sheet.fail(
        0, fmt::format("the alphabet is given as {}, but {} {}", name_of(*sheet.alphabet), reason, name_of(alphabet)));
  }
  sheet.alphabet = alphabet;
}

void require_length(const Sheet& sheet, int length) {
  if (sheet.length && *sheet.length != length) {
    sheet.fail(sheet.rows[0].line,
               fmt::format("the length is given as {}, but the rows have {} elements", *sheet.length, length));
  }
  if (length < kMinSequenceLength || length > kMaxSequenceLength) {
    sheet.fail(sheet.rows[0].line, fmt::format("the rows have length {}; a sequence is a row of {} to {} elements",
                                               length, kMinSequenceLength, kMaxSequenceLength));
  }
}

bool has_complex_cells(const Sheet& sheet, const Columns& columns) {
  return !columns.imaginary.empty() || std::ranges::any_of(sheet.rows, [&](const SheetRow& row) {
    return std::ranges::any_of(columns.elements, [&](int c) { return row.cells[c].has_imaginary_unit; });
  });
}

Complex value_at(const SheetRow& row, int column) {
  return row.cells[column].value.value_or(0);
}

SequenceSet complex_set(const Sheet& sheet, const Columns& columns) {
  if (!has_complex_cells(sheet, columns) && !sheet.length) {
    sheet.fail(0, fmt::format("are these real elements, or real and imaginary parts? Add the line '# length: {}' for "
                              "the first, or a header with re0,re1,... and im0,im1,...",
                              columns.elements.size()));
  }
  SequenceSet set{sheet.source, name_of(kComplex), sheet.origin};
  for (const SheetRow& row : sheet.rows) {
    ComplexVector& sequence = set.rows.emplace_back();
    double largest = 0;
    for (size_t k = 0; k < columns.elements.size(); ++k) {
      Complex x = value_at(row, columns.elements[k]);
      if (!columns.imaginary.empty()) {
        const Complex y = value_at(row, columns.imaginary[k]);
        if (x.imag() != 0 || y.imag() != 0) sheet.fail(row.line, "a real or an imaginary part is itself complex");
        x.imag(y.real());
      }
      sequence.push_back(x);
      largest = std::max({largest, std::abs(x.real()), std::abs(x.imag())});
    }
    if (largest == 0)
      sheet.fail(row.line, "this sequence is all zero, so it has no PAPR or correlation; delete the row");
    for (Complex& x : sequence) x /= largest;  // so that its energy neither overflows nor underflows
    normalise(sequence);
  }
  return set;
}

int whole_number(const Sheet& sheet, const SheetRow& row, int column) {
  const Cell& cell = row.cells[column];
  const double value = value_at(row, column).real();
  const std::string what = fmt::format("{} in column {}", excerpt(cell.text), column + 1);
  if (sheet.alphabet && sheet.alphabet != kPn && !is_symbol(*sheet.alphabet, value)) {
    sheet.fail(row.line, fmt::format("{} is not in the alphabet {}, which has {}", what, name_of(*sheet.alphabet),
                                     allowed_symbols(*sheet.alphabet)));
  }
  if (!cell.is_whole()) {
    sheet.fail(row.line, what +
                             " is not a whole number; write phases as the symbols of an alphabet, and complex "
                             "elements as 1+2i or under a header with re0,re1,... and im0,im1,...");
  }
  if (std::abs(value) >= 1 << kPnStateBits) {
    sheet.fail(row.line, fmt::format("{} is too large for a symbol or a {}-bit state", what, kPnStateBits));
  }
  return static_cast<int>(value);
}

SymbolTable symbol_table(const Sheet& sheet, const Columns& columns) {
  std::vector<Symbols> rows;
  for (const SheetRow& row : sheet.rows) {
    Symbols& symbols = rows.emplace_back();
    for (const int column : columns.elements) symbols.push_back(whole_number(sheet, row, column));
  }
  const Alphabet alphabet = sheet.alphabet ? *sheet.alphabet : recognise_alphabet(sheet, columns, rows);
  return {sheet.source, sheet.origin, alphabet, static_cast<int>(columns.elements.size()), rows};
}

SymbolTable pn_table(const Sheet& sheet, int kind_column, int state_column) {
  SymbolTable table{sheet.source, sheet.origin, kPn};
  for (const SheetRow& row : sheet.rows) {
    const std::string kind = fold_name(row.cells[kind_column].text);
    if (kind != "zc" && kind != "pn") sheet.fail(row.line, fmt::format("the kind {} is not zc or pn", excerpt(kind)));
    table.rows.push_back({kind == "pn" ? kPnRow : kZadoffChuRow, whole_number(sheet, row, state_column)});
  }
  const SymbolTable* known = matching_table(table.rows);
  if (!sheet.length && known == nullptr) {
    sheet.fail(0, "roots and states do not tell the length of the sequences; add a line such as '# length: 12'");
  }
  table.length = sheet.length ? *sheet.length : known->length;
  if (static_cast<size_t>(table.length) * table.rows.size() > kMaxSequenceFileCells) {
    sheet.fail(0, fmt::format("the set is beyond the limit of {} elements", kMaxSequenceFileCells));
  }
  const int prime = prime_below(table.length);
  for (size_t r = 0; r < table.rows.size(); ++r) {
    const int value = table.rows[r][1];
    if (table.rows[r][0] == kZadoffChuRow && (value < 1 || value >= prime)) {
      sheet.fail(sheet.rows[r].line, fmt::format("the root {} is not from 1 to {}", value, prime - 1));
    }
    if (value < 0) sheet.fail(sheet.rows[r].line, fmt::format("the state {} is negative", value));
  }
  return table;
}

}  // namespace

SequenceSet parse_sequence_table(std::string_view text, std::string_view source, std::string_view alphabet) {
  Sheet sheet = read_sheet(text, source);
  if (sheet.origin.empty()) sheet.origin = source;
  if (!alphabet.empty()) settle_alphabet(sheet, parse_alphabet(alphabet), "outside the file as");
  const Columns columns = find_columns(sheet);
  if (columns.kind) {
    settle_alphabet(sheet, kPn, "a table of roots and states is");
    return to_set(pn_table(sheet, *columns.kind, columns.elements[0]));
  }
  if (sheet.alphabet == kPn) sheet.fail(0, "the alphabet pn needs a header with the columns kind and root_or_state");
  require_length(sheet, static_cast<int>(columns.elements.size()));
  if (has_complex_cells(sheet, columns)) settle_alphabet(sheet, kComplex, "the elements are");
  return sheet.alphabet == kComplex ? complex_set(sheet, columns) : to_set(symbol_table(sheet, columns));
}

SequenceSet read_sequence_file(const std::filesystem::path& path, std::string_view alphabet) {
  SequenceSet set = parse_sequence_table(read_text(path, kMaxSequenceFileMib), path.string(), alphabet);
  set.name = path.stem();
  return set;
}

}  // namespace pucchsim::reader
