#include "sequences/reader/header.h"

#include <algorithm>

#include "text/words.h"

namespace pucchsim::reader {
namespace {

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

Heading::Role role_of_name(const std::string& name) {
  if (contains(name, "papr")) return Heading::papr;
  if (name.starts_with("cm") || name.ends_with("cm") || name.ends_with("db") || contains(name, "cubic")) {
    return Heading::measure;
  }
  if (contains(name, "index") ||
      is_one_of(name, {"", "#", "u", "i", "n", "no", "nr", "id", "idx", "row", "group", "groupu", "seq", "seqno",
                       "seqid", "sequence", "number", "unnamed0"})) {
    return Heading::index;
  }
  if (is_one_of(name, {"kind", "type"})) return Heading::kind;
  return is_one_of(name, {"rootorstate", "state", "root"}) ? Heading::state : Heading::other;
}

Heading read_heading(const Cell& cell) {
  std::string name = fold_name(cell.text);
  std::erase_if(name, [](char c) { return contains("().:'", {&c, 1}); });
  Heading heading{cell.text, role_of_name(name)};
  const size_t digits = name.find_last_not_of("0123456789") + 1;
  if (heading.role != Heading::other || digits == name.size() || name.size() - digits > 4) return heading;
  heading.stem = name.substr(0, digits);
  heading.number = std::stoi(name.substr(digits));
  heading.role = is_one_of(heading.stem, {"re", "real", "i"})   ? Heading::real
                 : is_one_of(heading.stem, {"im", "imag", "q"}) ? Heading::imaginary
                                                                : Heading::element;
  return heading;
}

Header read_header(const SheetRow& row) {
  Header header{row.line};
  bool elided = false;
  int filled = 0;
  for (const Cell& cell : row.cells) {
    header.headings.push_back(read_heading(cell));
    elided = elided || contains(cell.text, "..") || contains(cell.text, "\u2026");
    filled += cell.text.empty() ? 0 : 1;
  }
  const auto count = [&](Heading::Role role) { return std::ranges::count(header.headings, role, &Heading::role); };
  const auto numbered = count(Heading::element) + count(Heading::real) + count(Heading::imaginary);
  header.complete =
      (!elided && numbered >= 3 && 2 * numbered > filled) || (count(Heading::kind) == 1 && count(Heading::state) == 1);
  return header;
}

/// Whether the numbers of a row are 0, 1, 2 ... or 1, 2, 3 ...
bool counts_up(const SheetRow& row) {
  std::vector<Complex> numbers;
  for (const Cell& cell : row.cells) {
    if (cell.value) numbers.push_back(*cell.value);
  }
  const auto not_next = [](Complex a, Complex b) { return b != a + 1.0; };
  return numbers.size() >= 4 && (numbers[0] == 0.0 || numbers[0] == 1.0) &&
         std::ranges::adjacent_find(numbers, not_next) == numbers.end();
}

/// pandas and spreadsheets head their columns with numbers, and such a row is also a PSK sequence.
bool first_row_is_header(const Sheet& sheet) {
  const SheetRow& first = sheet.rows[0];
  if (sheet.rows.size() < 2 || !counts_up(first)) return false;
  bool only_bits = true;
  for (size_t r = 1; r < sheet.rows.size(); ++r) {
    const std::vector<Cell>& cells = sheet.rows[r].cells;
    for (size_t c = 0; c < std::min(cells.size(), first.cells.size()); ++c) {
      const std::optional<Complex>& value = cells[c].value;
      if (!value) continue;
      if (!first.cells[c].value) return true;  // a name, or nothing, stands above a number
      if (cells[c].has_imaginary_unit || (cells[c].is_whole() && value->real() < 0)) return true;
      only_bits = only_bits && (c == 0 || *value == 0.0 || *value == 1.0);
    }
  }
  if (only_bits) return true;
  if (sheet.layout == Sheet::array) {
    if (sheet.choices.direction) return false;
    sheet.fail(first.line,
               "this row counts upwards: is it a header or a sequence? Delete it if it is a header; if it "
               "is a sequence, write " +
                   sheet.source.with("rows"));
  }
  sheet.fail(first.line,
             "this row counts upwards: is it a header or a sequence? Delete it if it is a header; if it is a sequence, "
             "put a header such as a0,a1,a2,... above it");
}

}  // namespace

bool Heading::is_generic() const {
  return role == element && is_one_of(stem, {"", "var", "v", "col", "column", "unnamed"});
}

std::optional<Header> take_header(Sheet& sheet) {
  std::optional<Header> partial;
  for (auto row = sheet.above.rbegin(); row != sheet.above.rend(); ++row) {
    if (is_data(row->cells) && !counts_up(*row)) continue;  // a sequence that is commented out
    Header header = read_header(*row);
    if (header.complete) return header;
    if (!partial && header.headings.size() >= 2) partial = std::move(header);
  }
  if (!first_row_is_header(sheet)) return partial;
  Header header = read_header(sheet.rows[0]);
  header.complete = true;
  sheet.remarks.emplace_back("the first row numbers the columns, and is passed over");
  sheet.rows.erase(sheet.rows.begin());
  return header;
}

}  // namespace pucchsim::reader
