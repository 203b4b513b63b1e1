#include "sequences/reader/columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <span>

#include "sequences/reader/header.h"

namespace pucchsim::reader {
namespace {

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

double number(const Cell& cell) {
  return cell.value.value_or(0).real();
}

/// Whether a column is 0, 1, 2 ... or 1, 2, 3 ...
bool counts_rows(const Sheet& sheet, int column) {
  double next = number(sheet.rows[0].cells[column]) == 1 ? 1 : 0;
  return all_cells(sheet, {&column, 1}, [&](const Cell& cell) { return cell.is_whole() && number(cell) == next++; });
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
      sheet.fail(header.line, fmt::format("the column {} is out of place: element {} is missing or given twice; name "
                                          "the elements alike, as a0,a1,a2,... or re0,re1,...,im0,im1,...",
                                          excerpt(heading.text), std::min(expected, column_number)));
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
                                          excerpt(headings[c].text)));
    }
  }
  return columns;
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
  constexpr size_t kMaxMeasures = 4;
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
  if (sheet.length) return columns.size() == *sheet.length + 1;
  std::set<double> seen;
  const auto is_new = [&](const Cell& cell) {
    return cell.is_whole() && number(cell) >= 0 && seen.insert(number(cell)).second;
  };
  if (columns.size() < 2 || !all_cells(sheet, columns.first(1), is_new)) return false;
  const bool counts = counts_rows(sheet, columns[0]);
  const bool counts_far = counts && sheet.rows.size() >= 3;
  if (!counts_far && columns.size() % 6 != 1) return false;

  const auto is_odd = [](const Cell& cell) { return cell.is_whole() && std::fmod(number(cell), 2) != 0; };
  const auto below_last_index = [&](const Cell& cell) { return number(cell) < *seen.rbegin(); };
  const auto rest = columns.subspan(1);
  const bool unlike_the_rest = (all_cells(sheet, rest, is_odd) && !all_cells(sheet, columns.first(1), is_odd)) ||
                               (counts_far && all_cells(sheet, rest, below_last_index));
  if (headed_as_index || unlike_the_rest || (counts_far && columns.size() % 6 != 0)) return true;
  sheet.fail(sheet.rows[0].line,
             fmt::format("is the first column an index or the first element? Add the line '# length: {}' if it is an "
                         "index, or '# length: {}' if not",
                         rest.size(), columns.size()));
}

void require_numbers(const Sheet& sheet, const std::vector<int>& columns) {
  for (const SheetRow& row : sheet.rows) {
    for (const int c : columns) {
      const Cell& cell = row.cells[c];
      if (cell.value) continue;
      sheet.fail(row.line, cell.text.empty()
                               ? fmt::format("column {} is empty; all sequences of a set have one length", c + 1)
                               : fmt::format("{} in column {} is not a finite number", excerpt(cell.text), c + 1));
    }
  }
}

}  // namespace

Columns find_columns(Sheet& sheet) {
  std::optional<Header> header = take_header(sheet);
  Columns columns = header && header->complete ? columns_by_name(sheet, *header) : columns_by_position(sheet, header);
  if (!columns.named) {
    if (sheet.length != columns.elements.size()) drop_measures(sheet, columns);
    const bool headed_as_index = header && !header->complete && header->headings[0].role == Heading::index;
    if (starts_with_index(sheet, columns.elements, headed_as_index)) columns.elements.erase(columns.elements.begin());
  }
  require_numbers(sheet, columns.elements);
  require_numbers(sheet, columns.imaginary);
  return columns;
}

}  // namespace pucchsim::reader
