#include "sequences/reader/sequence_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "sequences/generators.h"
#include "sequences/reader/file_limits.h"
#include "sequences/reader/likeness.h"
#include "sequences/reader/notation.h"
#include "sequences/reader/recognise.h"
#include "sequences/reader/tables.h"
#include "text/encoding.h"
#include "text/files.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

constexpr Alphabet kComplex{Alphabet::complex};
constexpr Alphabet kPn{Alphabet::pn};

void settle_alphabet(Sheet& sheet, Alphabet alphabet, std::string_view reason) {
  std::optional<Alphabet>& given = sheet.choices.alphabet;
  if (given && *given != alphabet) {
    sheet.fail(0, fmt::format("the alphabet is given as {}, but {} {}", name_of(*given), reason, name_of(alphabet)));
  }
  given = alphabet;
}

/// What is stated outside the file goes before its comments, but may not change their alphabet.
void apply_choices(Sheet& sheet, const Choices& outside) {
  if (outside.alphabet) settle_alphabet(sheet, *outside.alphabet, "outside the file as");
  if (outside.length) sheet.choices.length = outside.length;
  if (outside.direction) sheet.choices.direction = outside.direction;
  if (outside.angle) sheet.choices.angle = outside.angle;
  sheet.choices.iq = outside.iq;
}

/// find_columns takes a stated length for the number of element columns. That is twice the length if real and imaginary
/// parts alternate, and unknown if the sequences are columns.
Columns columns_of(Sheet& sheet) {
  const std::optional<int> length = sheet.choices.length;
  if (length && sheet.choices.iq) sheet.choices.length = 2 * *length;
  if (sheet.choices.direction == Direction::columns) sheet.choices.length.reset();
  Columns columns = find_columns(sheet);
  sheet.choices.length = length;
  return columns;
}

void require_shape(const Sheet& sheet, const Elements& elements) {
  const size_t length = elements.width();
  const int line = elements.rows[0][0].line;
  const std::optional<int> given = sheet.choices.length;
  if (given && *given != length) {
    const bool turned_fits = *given == elements.rows.size() && !elements.turned;
    sheet.fail(
        line, fmt::format("the length is given as {}, but the {} have {} elements{}", *given,
                          elements.turned ? "columns" : "rows", length,
                          turned_fits ? "; for a sequence in each column, write " + sheet.source.with("columns") : ""));
  }
  if (length < kMinSequenceLength || length > kMaxSequenceLength) {
    sheet.fail(line,
               fmt::format("the rows have length {}; a sequence is a row of {} to {} elements{}", length,
                           kMinSequenceLength, kMaxSequenceLength,
                           length == 2 ? fmt::format(". For real and imaginary parts write {}, and for a sequence "
                                                     "in each column {}",
                                                     sheet.source.with("iq"), sheet.source.with("columns"))
                                       : ""));
  }
  require_at_most(sheet.source, elements.rows.size(), kMaxSequenceFileRows, "rows");
}

/// The lines of a flat list are its rows if they make a built-in table.
void settle_list(Sheet& sheet) {
  const size_t width = sheet.rows[0].cells.size();
  const auto fits = [&](const SheetRow& row) { return row.cells.size() == width; };
  if (sheet.layout != Sheet::list || sheet.implied_length > 0 || !std::ranges::all_of(sheet.rows, fits)) return;
  Columns all{std::vector<int>(width)};
  std::iota(all.elements.begin(), all.elements.end(), 0);
  if (sheet.rows.size() > 1 && likeness(sheet, elements_of(sheet, all))) sheet.implied_length = static_cast<int>(width);
}

/// A built-in table shows by itself in which direction it is written.
void settle_direction(Sheet& sheet, Elements& elements) {
  if (const std::optional<std::string> like = likeness(sheet, elements)) {
    sheet.remarks.push_back("it is " + *like);
    return;
  }
  constexpr size_t kLargestBuiltIn = 10000;
  if (elements.rows.size() * elements.width() <= kLargestBuiltIn) {
    Elements turned = elements;
    transpose(turned);
    if (const std::optional<std::string> like = likeness(sheet, turned)) {
      const bool open = !sheet.choices.direction && sheet.choices.length.value_or(turned.width()) == turned.width();
      sheet.remarks.push_back(fmt::format("transposed, it is {}; it is read {}", *like,
                                          open ? "so, unless you write " + sheet.source.with("rows") : "as stated"));
      if (open) elements = std::move(turned);
      return;
    }
  }
  if (elements.width() >= kMinSequenceLength) question_direction(sheet, elements);
}

SequenceSet complex_set(const Sheet& sheet, const Elements& elements) {
  if (!elements.complex && !sheet.choices.length) {
    sheet.fail(0,
               fmt::format("are these real elements, or real and imaginary parts? Add the line '# length: {}' for "
                           "the first, or a header with re0,re1,... and im0,im1,...; if the parts alternate, write {}",
                           elements.width(), sheet.source.with("iq")));
  }
  SequenceSet set{.alphabet = name_of(kComplex)};
  for (const std::vector<Element>& row : elements.rows) {
    ComplexVector& sequence = set.rows.emplace_back();
    double largest = 0;
    for (const Element& element : row) {
      sequence.push_back(element.value);
      largest = std::max({largest, std::abs(element.value.real()), std::abs(element.value.imag())});
    }
    if (largest == 0) {
      sheet.fail(row[0].line, "this sequence is all zero, so it has no PAPR or correlation; delete the row");
    }
    for (Complex& x : sequence) x /= largest;  // so that its energy neither overflows nor underflows
    normalise(sequence);
  }
  return set;
}

int whole_number(const Sheet& sheet, const Element& element) {
  const double value = element.value.real();
  const auto refuse = [&](const std::string& why) { sheet.fail(element.line, describe(sheet, element) + why); };
  const std::optional<Alphabet>& alphabet = sheet.choices.alphabet;
  if (alphabet && alphabet != kPn && !is_symbol(*alphabet, value)) {
    refuse(fmt::format(" is not in the alphabet {}, which has {}", name_of(*alphabet), allowed_symbols(*alphabet)));
  }
  if (value != std::round(value) || element.cell->has_imaginary_unit) {
    refuse(
        fmt::format(" is not a whole number. For phases write {} or :degrees, and for real and imaginary parts in "
                    "turn :iq; or write complex elements as 1+2i, or under a header with re0,re1,... and im0,im1,...",
                    sheet.source.with("radians")));
  }
  if (std::abs(value) >= 1 << kPnStateBits) {
    refuse(fmt::format(" is too large for a symbol or a {}-bit state", kPnStateBits));
  }
  return static_cast<int>(value);
}

SequenceSet symbol_set(const Sheet& sheet, const Elements& elements) {
  std::vector<Symbols> rows;
  for (const std::vector<Element>& row : elements.rows) {
    Symbols& symbols = rows.emplace_back();
    for (const Element& element : row) symbols.push_back(whole_number(sheet, element));
  }
  const std::optional<Alphabet>& given = sheet.choices.alphabet;
  const Alphabet alphabet = given ? *given : recognise_alphabet(sheet, elements, rows);
  return to_set({.alphabet = alphabet, .length = static_cast<int>(elements.width()), .rows = std::move(rows)});
}

SequenceSet pn_set(Sheet& sheet, int kind_column, const Elements& states) {
  settle_alphabet(sheet, kPn, "a table of roots and states is");
  SymbolTable table{.alphabet = kPn};
  for (size_t r = 0; r < sheet.rows.size(); ++r) {
    const int line = sheet.rows[r].line;
    const std::string& text = sheet.rows[r].cells[kind_column].text;
    const std::string kind = fold_name(text);
    if (kind != "zc" && kind != "pn") {
      sheet.fail(line, fmt::format("the kind {} is not zc or pn", sheet.source.quote(line, text)));
    }
    table.rows.push_back({kind == "pn" ? kPnRow : kZadoffChuRow, whole_number(sheet, states.rows[r][0])});
  }
  const SymbolTable* known = matching_table(table.rows);
  if (!sheet.choices.length && known == nullptr) {
    sheet.fail(0, "roots and states do not tell the length of the sequences; add a line such as '# length: 12'");
  }
  table.length = sheet.choices.length ? *sheet.choices.length : known->length;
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
  return to_set(table);
}

SequenceSet with_notes(SequenceSet set, const Sheet& sheet, bool turned) {
  const std::string_view file = sheet.source.name;
  set.name = file;
  set.origin = sheet.origin.empty() ? file : sheet.origin;
  set.notes = {fmt::format("{}: read {} sequence{} of length {}, alphabet {}{}{}", file, set.size(),
                           set.size() == 1 ? "" : "s", set.length(), set.alphabet, turned ? ", one in each column" : "",
                           sheet.name.empty() ? "" : ", from " + sheet.name)};
  for (const std::string& remark : sheet.remarks) set.notes.push_back(fmt::format("{}: {}", file, remark));
  return set;
}

/// From one table, or from one of real and one of imaginary parts.
SequenceSet set_of(std::vector<Sheet> parts, const Choices& choices) {
  std::vector<Elements> found;
  for (Sheet& part : parts) {
    apply_choices(part, choices);
    const Columns columns = part.layout == Sheet::list ? Columns() : columns_of(part);
    found.push_back(part.layout == Sheet::list ? list_elements(part) : elements_of(part, columns));
    if (!columns.kind) continue;
    SequenceSet set = pn_set(part, *columns.kind, found.back());
    return with_notes(std::move(set), part, false);
  }
  Sheet& sheet = parts[0];
  Elements& elements = found[0];
  if (sheet.choices.alphabet == kPn) {
    sheet.fail(0, "the alphabet pn needs a header with the columns kind and root_or_state");
  }
  if (parts.size() == 2) {
    join_parts(sheet, elements, found[1]);
    sheet.name += " and " + parts[1].name;
  }
  settle_list(sheet);
  arrange(sheet, elements);
  convert_notation(sheet, elements);
  settle_direction(sheet, elements);
  require_shape(sheet, elements);
  if (elements.complex) settle_alphabet(sheet, kComplex, "the elements are");
  return with_notes(sheet.choices.alphabet == kComplex ? complex_set(sheet, elements) : symbol_set(sheet, elements),
                    sheet, elements.turned);
}

Choices choices_of(const Source& source, std::string_view alphabet, std::string_view text) {
  try {
    Choices choices = parse_choices(text);
    if (!alphabet.empty()) choose(choices, "alphabet", alphabet);
    return choices;
  } catch (const InputError& error) {
    source.fail(0, error.what());
  }
}

}  // namespace

SequenceSet parse_sequence_table(std::string_view text, std::string_view file, std::string_view alphabet,
                                 std::string_view choices) {
  const std::string name = fmt::format("{}{}", file, choices);
  const Source source{name, text};
  const Choices chosen = choices_of(source, alphabet, choices);
  return set_of(pick_tables(source, text_tables(source, file), chosen.table), chosen);
}

SequenceSet read_sequence_file(const std::filesystem::path& path, std::string_view alphabet, std::string_view choices) {
  const std::string name = fmt::format("{}{}", path.string(), choices);
  const Source source{name};
  const Choices chosen = choices_of(source, alphabet, choices);
  const std::string bytes = read_bytes(path, kMaxSequenceFileMib);
  std::optional<std::vector<Sheet>> tables = binary_tables(source, path, bytes);
  SequenceSet set = tables ? set_of(pick_tables(source, *std::move(tables), chosen.table), chosen)
                           : parse_sequence_table(decode_text(bytes, path.string()), path.string(), alphabet, choices);
  set.name = path.stem().string() + (chosen.table.empty() ? "" : ":" + chosen.table);
  return set;
}

}  // namespace pucchsim::reader
