#include "sequences/reader/elements.h"

#include <fmt/core.h>

#include <algorithm>

#include "sequences/generators.h"

namespace pucchsim::reader {
namespace {

constexpr size_t kGroupCount = 30;  // the usual size of a set

void add_imaginary(const Sheet& sheet, Element& real, Complex imaginary) {
  if (real.value.imag() != 0 || imaginary.imag() != 0) {
    sheet.fail(real.line, "a real or an imaginary part is itself complex");
  }
  real.value.imag(imaginary.real());
}

void pair_neighbours(const Sheet& sheet, Elements& elements) {
  for (std::vector<Element>& row : elements.rows) {
    if (row.size() % 2 != 0) {
      sheet.fail(row[0].line, fmt::format("{} numbers cannot be pairs of a real and an imaginary part", row.size()));
    }
    for (size_t k = 0; k < row.size() / 2; ++k) add_imaginary(sheet, row[k] = row[2 * k], row[2 * k + 1].value);
    row.resize(row.size() / 2);
  }
  elements.complex = true;
}

void cut_into_rows(Elements& elements, size_t width) {
  const std::vector<Element> all = std::move(elements.rows[0]);
  elements.rows.clear();
  for (auto first = all.begin(); first != all.end(); first += width) elements.rows.emplace_back(first, first + width);
  elements.papr_db.clear();
}

/// Whether a list cannot well be several sequences, or is the one line of a table of lines.
bool is_one_sequence(const Sheet& sheet, const Elements& elements) {
  const size_t count = elements.width();
  if (count < 12 || is_prime(static_cast<int>(count))) return true;
  if (count == 12 && (sheet.rows.size() == 1 || elements.complex)) return true;
  return sheet.rows.size() == 1 && sheet.layout != Sheet::list && !sheet.source.text.empty();
}

void cut_list(Sheet& sheet, Elements& elements) {
  const size_t count = elements.width();
  const size_t length = sheet.choices.length.value_or(sheet.choices.iq ? 0 : sheet.implied_length);
  if (length == 0 && !is_one_sequence(sheet, elements)) {
    sheet.fail(sheet.source.text.empty() ? 0 : sheet.rows[0].line,
               fmt::format("this is a flat list of {} numbers, so the shape is open. State the length L of a sequence: "
                           "write {}{}",
                           count, sheet.source.with("length=L"),
                           sheet.source.text.empty() ? "" : ", or add a comment line such as '# length: L'"));
  }
  if (length == 0 || length == count) {
    if (!sheet.choices.length && count >= 24 && count % 6 == 0) {
      sheet.remarks.push_back("if the one row holds several sequences, write " + sheet.source.with("length=L"));
    }
    return;
  }
  if (count % length != 0) {
    sheet.fail(sheet.rows[0].line, fmt::format("the length is given as {}, but the rows have {} elements in all, which "
                                               "is not a multiple of it",
                                               length, count));
  }
  const bool by_columns = sheet.choices.direction == Direction::columns;
  cut_into_rows(elements, by_columns ? count / length : length);
  if (by_columns) transpose(elements);
  sheet.remarks.push_back(fmt::format("a flat list of {} numbers is cut at the {}", count,
                                      sheet.choices.length ? "stated length" : "length that its source shows"));
}

}  // namespace

Elements elements_of(const Sheet& sheet, const Columns& columns) {
  if (columns.elements.empty()) sheet.fail(sheet.rows[0].line, "no column holds only numbers");
  Elements elements{.complex = !columns.imaginary.empty(), .named = columns.named};
  for (const SheetRow& row : sheet.rows) {
    std::vector<Element>& sequence = elements.rows.emplace_back();
    sequence.reserve(columns.elements.size());
    for (size_t k = 0; k < columns.elements.size(); ++k) {
      const Cell& cell = row.cells[columns.elements[k]];
      sequence.push_back({cell.value.value_or(0), &cell, row.line, columns.elements[k] + 1});
      elements.complex = elements.complex || cell.has_imaginary_unit;
      if (columns.imaginary.empty()) continue;
      add_imaginary(sheet, sequence.back(), row.cells[columns.imaginary[k]].value.value_or(0));
    }
    const std::optional<Complex> papr = columns.papr ? row.cells[*columns.papr].value : std::nullopt;
    if (papr && elements.papr_db.size() + 1 == elements.rows.size()) elements.papr_db.push_back(papr->real());
  }
  return elements;
}

Elements list_elements(const Sheet& sheet) {
  Elements elements{.rows = {{}}};
  for (const SheetRow& row : sheet.rows) {
    for (int c = 0; c < row.cells.size(); ++c) {
      const Cell& cell = row.cells[c];
      const Element element{cell.value.value_or(0), &cell, row.line, c + 1};
      if (!cell.value) sheet.fail(row.line, describe(sheet, element) + " is not a finite number");
      elements.rows[0].push_back(element);
      elements.complex = elements.complex || cell.has_imaginary_unit;
    }
  }
  return elements;
}

void join_parts(const Sheet& sheet, Elements& elements, const Elements& imaginary) {
  if (elements.rows.size() != imaginary.rows.size() || elements.width() != imaginary.width()) {
    sheet.fail(0, fmt::format("the real parts are {} x {}, but the imaginary parts {} x {}", elements.rows.size(),
                              elements.width(), imaginary.rows.size(), imaginary.width()));
  }
  for (size_t r = 0; r < elements.rows.size(); ++r) {
    for (size_t k = 0; k < elements.width(); ++k) add_imaginary(sheet, elements.rows[r][k], imaginary.rows[r][k].value);
  }
  elements.complex = true;
}

void transpose(Elements& elements) {
  std::vector<std::vector<Element>> columns(elements.width());
  for (const std::vector<Element>& row : elements.rows) {
    for (size_t k = 0; k < row.size(); ++k) columns[k].push_back(row[k]);
  }
  elements.rows = std::move(columns);
  elements.papr_db.clear();
  elements.turned = !elements.turned;
}

void arrange(Sheet& sheet, Elements& elements) {
  if (sheet.choices.iq) pair_neighbours(sheet, elements);
  if (elements.width() == 1) {
    transpose(elements);
    elements.turned = elements.named = false;
  }
  if (elements.rows.size() == 1 && !elements.named) {
    cut_list(sheet, elements);
    if (sheet.choices.length) sheet.choices.direction = sheet.choices.direction.value_or(Direction::rows);
  } else if (sheet.choices.direction == Direction::columns) {
    transpose(elements);
  }
}

void question_direction(Sheet& sheet, const Elements& elements) {
  const size_t rows = elements.rows.size();
  const size_t width = elements.width();
  // Lengths in use are multiples of 6.
  const bool like_columns = rows % 6 == 0 && rows != kGroupCount && (width % 6 != 0 || width == kGroupCount);
  if (!like_columns || sheet.choices.direction || sheet.choices.length || elements.turned) return;
  // Text with a row on each line shows its rows; an array that a program saved does not.
  const bool shows_rows = !sheet.source.text.empty() && elements.rows[0][0].line != elements.rows[1][0].line;
  if (shows_rows) {
    sheet.remarks.push_back(fmt::format("if it is {} sequences of length {}, one in each column, write {}", width, rows,
                                        sheet.source.with("columns")));
    return;
  }
  sheet.fail(0, fmt::format("the direction is open: is this {0} sequences of length {1}, one in each row, or {1} of "
                            "length {0}, one in each column? Write {2} or {3}",
                            rows, width, sheet.source.with("rows"), sheet.source.with("columns")));
}

std::string describe(const Sheet& sheet, const Element& element) {
  return fmt::format("{} in column {}", sheet.source.quote(element.line, element.cell->text), element.column);
}

}  // namespace pucchsim::reader
