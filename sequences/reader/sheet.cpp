#include "sequences/reader/sheet.h"

#include <fmt/core.h>

#include <algorithm>

#include "sequences/reader/sequence_file.h"
#include "text/input_error.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

constexpr int kMaxLines = 10 * kMaxSequenceFileRows;
constexpr size_t kMaxLineBytes = 1 << 19;
constexpr size_t kSampledBytes = 1 << 16;  // of the lines that settle the delimiter

struct Line {
  int number = 0;
  std::string text;
  bool comment = false;
};

std::string_view without(std::string_view text, std::string_view characters) {
  text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

void require_at_most(const Sheet& sheet, size_t count, int limit, const char* things) {
  if (count > limit) sheet.fail(0, fmt::format("the file has more than the limit of {} {}", limit, things));
}

template <typename Value>
void set_once(const Sheet& sheet, int line, std::optional<Value>& setting, const Value& value) {
  if (setting && *setting != value) sheet.fail(line, "this contradicts an earlier line; a file holds one set");
  setting = value;
}

/// Takes a line "# key: value", with the quotes and empty cells that a spreadsheet adds to it.
bool read_setting(Sheet& sheet, const Line& line) {
  const size_t colon = line.text.find_first_of(":=");
  if (colon == std::string::npos) return false;
  const std::string key = fold_name(without(std::string_view(line.text).substr(0, colon), "#%\"\t,; "));
  const std::string_view value = without(std::string_view(line.text).substr(colon + 1), "\"\t,; ");
  if (key == "alphabet") {
    std::optional<Alphabet> alphabet;
    try {
      alphabet = parse_alphabet(value);
    } catch (const InputError& error) {
      sheet.fail(line.number, error.what());
    }
    set_once(sheet, line.number, sheet.alphabet, *alphabet);
  } else if (key == "length" && line.comment) {
    const double length = parse_number(value).value_or(0);
    if (length != std::round(length) || length < kMinSequenceLength || length > kMaxSequenceLength) {
      sheet.fail(line.number, fmt::format("the length {} is not a whole number from {} to {}", excerpt(value),
                                          kMinSequenceLength, kMaxSequenceLength));
    }
    set_once(sheet, line.number, sheet.length, static_cast<int>(length));
  } else if (key == "origin") {
    sheet.origin = value;
  } else {
    return false;
  }
  return true;
}

/// The lines that hold anything, without settings, comment marks, and the brackets and row ends of printed arrays.
std::vector<Line> content_lines(Sheet& sheet, std::string_view text) {
  std::vector<Line> lines;
  for (int number = 1; !text.empty(); ++number) {
    const size_t end = std::min(text.find('\n'), text.size());
    require_at_most(sheet, number, kMaxLines, "lines");
    if (end > kMaxLineBytes) sheet.fail(number, fmt::format("longer than the limit of {} KiB", kMaxLineBytes >> 10));
    Line line{number, plain_signs(text.substr(0, end))};
    text.remove_prefix(std::min(end + 1, text.size()));

    const size_t start = line.text.find_first_not_of(" \t\",;");
    if (start == std::string::npos) continue;
    // A spreadsheet's "#REF!" or "#N/A" in the first cell is a damaged row, not a comment.
    const size_t mark = line.text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0", start + 1);
    const bool damaged = mark > start + 1 && mark < line.text.size() && std::ranges::count("!/?", line.text[mark]) > 0;
    line.comment = line.text[start] == '%' || (line.text[start] == '#' && !damaged);
    if (read_setting(sheet, line)) continue;
    if (line.comment) line.text.erase(start, 1);
    std::erase_if(line.text, [](char c) { return c == '[' || c == ']' || c == '{' || c == '}'; });
    line.text.erase(line.text.find_last_not_of(" \t;") + 1);
    if (line.text.find_first_not_of(" \t\",;|:=+-_") != std::string::npos) lines.push_back(std::move(line));
  }
  return lines;
}

char delimiter_of(const std::vector<Line>& lines) {
  std::vector<std::string_view> sample;
  size_t bytes = 0;
  for (auto line = lines.rbegin(); line != lines.rend() && bytes < kSampledBytes; ++line) {
    if (line->comment) continue;
    sample.emplace_back(line->text);
    bytes += line->text.size();
  }
  return detect_delimiter(sample);
}

/// A row of numbers that the delimiter fails to cut must be reported, not skipped as a title or a footnote.
bool is_mangled_row(const Line& line, bool after_data) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  if (line.text.find_first_not_of("0123456789.,;|+-()eij \t\"") != std::string::npos) return false;
  int numbers = 0;
  for (size_t i = 0; i < line.text.size(); ++i) numbers += is_digit(line.text[i]) && !is_digit(line.text[i + 1]);
  return numbers > (after_data ? 0 : 3);  // a date has three
}

/// Whether text below the rows starts with a number or fills the table's width, unlike a footnote.
bool looks_like_row(const SheetRow& row, const SheetRow& previous) {
  if (row.cells.empty()) return false;
  return row.cells[0].value || (row.cells.size() == previous.cells.size() &&
                                std::ranges::count(row.cells, "", &Cell::text) < row.cells.size() / 2);
}

/// The line of sums or means that a spreadsheet puts under a table.
bool is_total(const SheetRow& row) {
  constexpr std::string_view kLabels[] = {"total",   "totals", "grandtotal", "sum", "mean",    "avg",
                                          "average", "max",    "maximum",    "min", "minimum", "median"};
  const auto label = std::ranges::find_if(row.cells, [](const Cell& cell) { return !cell.text.empty(); });
  return label != row.cells.end() && std::ranges::count(kLabels, fold_name(without(label->text, ":."))) > 0;
}

bool same_text(const SheetRow& a, const SheetRow& b) {
  return std::ranges::equal(a.cells, b.cells, {}, &Cell::text, &Cell::text);
}

}  // namespace

void Sheet::fail(int line, std::string_view problem) const {
  throw InputError(fmt::format("{}{}: {}", printable(source), line > 0 ? fmt::format(", line {}", line) : "", problem));
}

std::string excerpt(std::string_view text) {
  size_t end = std::min<size_t>(text.size(), 40);
  while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80) --end;  // not inside a character
  return fmt::format("'{}{}'", printable(text.substr(0, end)), end < text.size() ? "..." : "");
}

Sheet read_sheet(std::string_view text, std::string_view source) {
  Sheet sheet{std::string(source)};
  const std::vector<Line> lines = content_lines(sheet, text);
  const char delimiter = delimiter_of(lines);
  const Line* footnote = nullptr;
  size_t cells = 0;
  for (const Line& line : lines) {
    SheetRow row{line.number, split_cells(line.text, delimiter)};
    cells += row.cells.size();
    require_at_most(sheet, cells, kMaxSequenceFileCells, "cells");
    const bool after_data = !sheet.rows.empty();
    if (after_data && (line.comment || (!sheet.above.empty() && same_text(row, sheet.above.back())))) continue;
    const bool row_gone_wrong =
        is_mangled_row(line, after_data) || (after_data && delimiter != ' ' && looks_like_row(row, sheet.rows.back()));
    if (!line.comment && !is_total(row) && (is_data(row.cells) || row_gone_wrong)) {
      if (footnote != nullptr) {
        sheet.fail(footnote->number, fmt::format("{} stands between two rows; a file holds one set, and a comment "
                                                 "starts with #",
                                                 excerpt(footnote->text)));
      }
      sheet.rows.push_back(std::move(row));
      require_at_most(sheet, sheet.rows.size(), kMaxSequenceFileRows, "rows");
    } else if (!after_data) {
      sheet.above.push_back(std::move(row));
    } else if (footnote == nullptr) {
      footnote = &line;
    }
  }
  if (sheet.rows.empty()) {
    sheet.fail(0, "there is no row of numbers; a sequence file has a row per sequence and a column per element");
  }
  return sheet;
}

}  // namespace pucchsim::reader
