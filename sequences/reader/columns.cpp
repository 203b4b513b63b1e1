#include "sequences/reader/columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <set>
#include <span>

#include "sequences/reader/file_limits.h"
#include "sequences/reader/header.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

constexpr size_t kMaxMeasures = 4;

template <typename Test>
int count_cells(const Sheet& sheet, std::span<const int> columns, Test test) {
  int count = 0;
  for (const SheetRow& row : sheet.rows) {
    for (const int column : columns) count += test(row.cells[column]) ? 1 : 0;
  }
  return count;
}

template <typename Test>
bool all_cells(const Sheet& sheet, std::span<const int> columns, Test test) {
  return count_cells(sheet, columns, test) == sheet.rows.size() * columns.size();
}

bool is_fraction(const Cell& cell) {
  return cell.value && !cell.has_imaginary_unit && !cell.is_whole();
}

/// Empty, or a word that is not a failed number.
bool is_label(const Cell& cell) {
  return !cell.value && cell.text.find_first_of("0123456789+-.(") != 0 && cell.text != "NaN" && cell.text != "nan";
}

double real_part(const Cell& cell) {
  return cell.value.value_or(0).real();
}

/// Whether a column is 0, 1, 2 ... or 1, 2, 3 ...
bool counts_rows(const Sheet& sheet, int column) {
  double next = real_part(sheet.rows[0].cells[column]) == 1 ? 1 : 0;
  return all_cells(sheet, {&column, 1}, [&](const Cell& cell) { return cell.is_whole() && real_part(cell) == next++; });
}

/// Gives every row `width` cells. Only columns that a header names may be left off.
void require_width(Sheet& sheet, size_t width, int line, bool may_be_shorter) {
  for (SheetRow& row : sheet.rows) {
    if (row.cells.size() > width || (row.cells.size() < width && !may_be_shorter)) {
      sheet.fail(row.line, fmt::format("this row has {} cells, but line {} has {}; all sequences of a set have one "
                                       "length",
                                       row.cells.size(), line, width));
    }
    row.cells.resize(width);
  }
}

/// The columns of a role in the order of their numbers, which must run without a gap from 0 or 1.
std::vector<int> numbered_columns(const Sheet& sheet, const Header& header, Heading::Role role) {
  std::multimap<int, int> by_number;
  for (int c = 0; c < header.headings.size(); ++c) {
    if (header.headings[c].role == role) by_number.emplace(header.headings[c].number, c);
  }
  std::vector<int> columns;
  for (const auto& [column_number, column] : by_number) {
    const Heading& heading = header.headings[column];
    const int expected = std::min(by_number.begin()->first, 1) + static_cast<int>(columns.size());
    if (column_number != expected || heading.stem != header.headings[by_number.begin()->second].stem) {
      sheet.fail(header.line,
                 fmt::format("the column {} is out of place: element {} is missing or given twice; name "
                             "the elements alike, as a0,a1,a2,... or re0,re1,...,im0,im1,...",
                             sheet.source.quote(header.line, heading.text), std::min(expected, column_number)));
    }
    columns.push_back(column);
  }
  return columns;
}

Columns columns_by_name(Sheet& sheet, Header& header) {
  std::vector<Heading>& headings = header.headings;
  // R leaves the column of row names without a heading.
  if (std::ranges::all_of(sheet.rows, [&](const SheetRow& row) { return row.cells.size() == headings.size() + 1; }) &&
      headings[0].role != Heading::index && counts_rows(sheet, 0)) {
    headings.insert(headings.begin(), {"", Heading::index});
  }
  require_width(sheet, headings.size(), header.line, true);

  Columns columns{numbered_columns(sheet, header, Heading::element),
                  numbered_columns(sheet, header, Heading::imaginary)};
  const std::vector<int> real = numbered_columns(sheet, header, Heading::real);
  if (real.size() != columns.imaginary.size() || (!real.empty() && !columns.elements.empty())) {
    sheet.fail(header.line, "complex elements need as many columns re0,re1,... as im0,im1,..., and no others numbered");
  }
  if (!real.empty()) columns.elements = real;
  const bool pn = columns.elements.empty();
  columns.named = pn || !headings[columns.elements[0]].is_generic();
  for (int c = 0; c < headings.size(); ++c) {
    const Heading::Role role = headings[c].role;
    if (role == Heading::papr && !columns.papr) columns.papr = c;
    if (pn && role == Heading::kind) columns.kind = c;
    if (pn && role == Heading::state) columns.elements = {c};
    // Whole numbers under a strange name may be an element whose heading is misspelt.
    const bool unknown = role == Heading::other || (headings[c].text.empty() && !pn && c > columns.elements[0]);
    if (unknown && all_cells(sheet, {&c, 1}, std::mem_fn(&Cell::is_whole)) && !counts_rows(sheet, c)) {
      sheet.fail(header.line, fmt::format("is the column {} an element? Name it like the other elements if so; "
                                          "otherwise name it 'index' or delete it",
                                          sheet.source.quote(header.line, headings[c].text)));
    }
  }
  return columns;
}

/// A label such as "u0: -3" may have swallowed the element next to it. Lengths in use are multiples of 6.
void require_plain_labels(const Sheet& sheet, const std::vector<int>& elements) {
  if (elements.size() % 6 != 5 || elements[0] == 0 || sheet.choices.length) return;
  const int label = elements[0] - 1;
  const auto ends_with_element = [](const Cell& cell) {
    const size_t mark = cell.text.find_last_of(":=(");
    return mark != std::string::npos && parse_cell(cell.text.substr(mark + 1)).value.has_value();
  };
  std::set<std::string> endings;
  for (const SheetRow& row : sheet.rows) {
    const std::string& text = row.cells[label].text;
    if (!ends_with_element(row.cells[label])) return;
    endings.insert(text.substr(text.find_last_of(":=(")));
  }
  if (endings.size() == sheet.rows.size() && endings.size() > 4) return;  // "u=0", "u=1" ...
  const SheetRow& first = sheet.rows[0];
  sheet.fail(first.line, fmt::format("does {} end with the first element? Put a delimiter before it if so; if not, "
                                     "add the line '# length: {}'",
                                     sheet.source.quote(first.line, first.cells[label].text), elements.size()));
}

/// Every column but empty ones, labels at either end, and the measures that end a partial header.
Columns columns_by_position(Sheet& sheet, const std::optional<Header>& header) {
  require_width(sheet, sheet.rows[0].cells.size(), sheet.rows[0].line, false);
  Columns columns;
  std::vector<int>& elements = columns.elements;
  for (int c = 0; c < sheet.rows[0].cells.size(); ++c) {
    const bool empty = all_cells(sheet, {&c, 1}, [](const Cell& cell) { return cell.text.empty(); });
    if (!empty && !(elements.empty() && all_cells(sheet, {&c, 1}, is_label))) elements.push_back(c);
  }
  while (!elements.empty() && all_cells(sheet, {&elements.back(), 1}, is_label)) elements.pop_back();
  require_plain_labels(sheet, elements);
  // Only a line that starts with an index heading is surely a header, and not a title that speaks of PAPR.
  if (!header || header->headings[0].role != Heading::index) return columns;
  for (auto heading = header->headings.rbegin(); heading != header->headings.rend(); ++heading) {
    if (elements.empty() || (heading->role != Heading::papr && heading->role != Heading::measure)) break;
    if (heading->role == Heading::papr) columns.papr = elements.back();
    elements.pop_back();
  }
  return columns;
}

/// Columns of real fractions after whole or complex numbers are PAPR and CM.
void drop_measures(const Sheet& sheet, Columns& columns) {
  if (sheet.layout == Sheet::array && columns.elements.size() % 6 == 0) return;
  std::span<const int> kept = columns.elements;
  while (!kept.empty() && 2 * count_cells(sheet, kept.last(1), is_fraction) > sheet.rows.size() &&
         count_cells(sheet, kept.last(1), std::mem_fn(&Cell::has_imaginary_unit)) == 0) {
    kept = kept.first(kept.size() - 1);
  }
  const bool told_apart = count_cells(sheet, kept, is_fraction) == 0 ||
                          count_cells(sheet, kept, std::mem_fn(&Cell::has_imaginary_unit)) > 0;
  const size_t measures = columns.elements.size() - kept.size();
  if (measures == 0 || measures > kMaxMeasures || kept.size() <= measures || !told_apart) return;
  columns.papr = columns.elements[kept.size()];
  columns.elements.resize(kept.size());
}

/// Lengths in use are multiples of 6, so a column more or less than that is evidence too.
bool starts_with_index(const Sheet& sheet, std::span<const int> columns, bool headed_as_index) {
  if (sheet.choices.length) return columns.size() == *sheet.choices.length + 1;
  std::set<double> seen;
  const auto is_new = [&](const Cell& cell) {
    return cell.is_whole() && real_part(cell) >= 0 && seen.insert(real_part(cell)).second;
  };
  if (columns.size() < 2 || !all_cells(sheet, columns.first(1), is_new)) return false;
  const bool counts = counts_rows(sheet, columns[0]);
  const bool counts_far = counts && sheet.rows.size() >= 3;
  if (!counts_far && columns.size() % 6 != 1) return false;

  const auto is_odd = [](const Cell& cell) { return cell.is_whole() && std::fmod(real_part(cell), 2) != 0; };
  const auto below_last_index = [&](const Cell& cell) { return real_part(cell) < *seen.rbegin(); };
  const auto rest = columns.subspan(1);
  const bool unlike_the_rest = (all_cells(sheet, rest, is_odd) && !all_cells(sheet, columns.first(1), is_odd)) ||
                               (counts_far && all_cells(sheet, rest, below_last_index));
  if (headed_as_index || unlike_the_rest || (counts_far && columns.size() % 6 != 0)) return true;
  sheet.fail(sheet.rows[0].line,
             fmt::format("is the first column an index or the first element? Add the line '# length: {}' if it is an "
                         "index, or '# length: {}' if not; or write {}",
                         rest.size(), columns.size(), sheet.source.with("length=L")));
}

void require_numbers(const Sheet& sheet, const std::vector<int>& columns) {
  for (const SheetRow& row : sheet.rows) {
    for (const int c : columns) {
      const Cell& cell = row.cells[c];
      if (cell.value) continue;
      sheet.fail(row.line, cell.text.empty()
                               ? fmt::format("column {} is empty; all sequences of a set have one length", c + 1)
                               : fmt::format("{} in column {} is not a finite number",
                                             sheet.source.quote(row.line, cell.text), c + 1));
    }
  }
}

/// The one column of bit strings in a table that has little else: an index, a label, measures.
std::optional<int> bit_string_column(const Sheet& sheet) {
  const std::vector<Cell>& first = sheet.rows[0].cells;
  const auto is_kind = [](const Cell& cell) { return is_one_of(fold_name(cell.text), {"zc", "pn"}); };
  if (first.size() > kMaxMeasures + 3 || std::ranges::any_of(first, is_kind)) return std::nullopt;
  if (sheet.choices.alphabet && sheet.choices.alphabet->order != 2) return std::nullopt;
  std::vector<int> found;
  for (int c = 0; c < first.size(); ++c) {
    const auto has_bits = [&](const SheetRow& row) {
      return c < row.cells.size() && !bit_string(row.cells[c]).empty();
    };
    if (2 * std::ranges::count_if(sheet.rows, has_bits) > sheet.rows.size()) found.push_back(c);
  }
  return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
}

/// Gives each bit a column of its own, after the table's last.
Columns spread_bits(Sheet& sheet, int column) {
  const size_t width = sheet.rows[0].cells.size();
  require_width(sheet, width, sheet.rows[0].line, false);
  // A first row that has lost its bits must not pass for a title.
  if (column > 0 && !sheet.above.empty()) {
    const SheetRow& title = sheet.above.back();
    const bool commented_out = column < title.cells.size() && !bit_string(title.cells[column]).empty();
    if (!title.cells.empty() && title.cells[0].is_whole() && !commented_out) {
      sheet.fail(title.line, "this row has no string of bits");
    }
  }
  const size_t length = bit_string(sheet.rows[0].cells[column]).size();
  require_at_most(sheet.source, length * sheet.rows.size(), kMaxSequenceFileCells, "cells");
  for (SheetRow& row : sheet.rows) {
    const std::string bits(bit_string(row.cells[column]));
    if (bits.empty() || bits.size() != length || bits.find_first_not_of("01") != std::string::npos) {
      sheet.fail(row.line, fmt::format("{} is not a string of bits as long as the others; a spreadsheet drops leading "
                                       "zeros unless the cell is text",
                                       sheet.source.quote(row.line, row.cells[column].text)));
    }
    for (const char bit : bits) row.cells.push_back({{bit}, Complex(bit - '0')});
  }
  Columns columns{.elements = std::vector<int>(length), .named = true};
  std::iota(columns.elements.begin(), columns.elements.end(), width);
  if (column + 1 < width) columns.papr = column + 1;
  sheet.remarks.emplace_back("each string of bits is a sequence, from left to right");
  return columns;
}

/// Names the columns of numbers that the reader took for something else, though no header says so.
void remark_on_unused(Sheet& sheet, const Columns& columns) {
  std::vector<std::string> unused;
  for (int c = 0; c < sheet.rows[0].cells.size(); ++c) {
    const bool outside = columns.elements.empty() || c < columns.elements.front() || c > columns.elements.back();
    if (outside && sheet.rows[0].cells[c].value) unused.push_back(std::to_string(c + 1));
  }
  if (unused.empty()) return;
  sheet.remarks.push_back(fmt::format("passed over as an index or a measure: column {}", join(unused, ", ")));
}

}  // namespace

Columns find_columns(Sheet& sheet) {
  if (const std::optional<int> column = bit_string_column(sheet)) return spread_bits(sheet, *column);
  std::optional<Header> header = take_header(sheet);
  Columns columns = header && header->complete ? columns_by_name(sheet, *header) : columns_by_position(sheet, header);
  if (!columns.named) {
    if (sheet.choices.length != columns.elements.size()) drop_measures(sheet, columns);
    const bool headed_as_index = header && !header->complete && header->headings[0].role == Heading::index;
    if (starts_with_index(sheet, columns.elements, headed_as_index)) columns.elements.erase(columns.elements.begin());
    remark_on_unused(sheet, columns);
  }
  require_numbers(sheet, columns.elements);
  require_numbers(sheet, columns.imaginary);
  return columns;
}

}  // namespace pucchsim::reader
