#include "sequences/reader/lines.h"

#include <fmt/core.h>

#include <algorithm>

#include "sequences/reader/file_limits.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

constexpr size_t kSampledBytes = 1 << 16;  // of the lines that settle the delimiter
constexpr std::string_view kRowCharacters = "0123456789.,;|+-()[]{}eij \t\"";

std::string_view without(std::string_view text, std::string_view characters) {
  text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

int count_numbers(std::string_view text) {
  int numbers = 0;
  for (size_t i = 0; i < text.size(); ++i) numbers += is_digit(text[i]) && (i == 0 || !is_digit(text[i - 1]));
  return numbers;
}

/// The end of the first line, or of a later one if a cell in quotes has line breaks, as RFC 4180 allows.
size_t record_end(std::string_view text) {
  const auto is_border = [&](size_t at) { return at >= text.size() || is_among(text[at], ",;|\t \n"); };
  const bool comment = text.starts_with('#') || text.starts_with('%');
  size_t at = 0;
  for (; at < text.size() && text[at] != '\n'; ++at) {
    if (comment || text[at] != '"' || (at > 0 && !is_border(at - 1))) continue;
    size_t close = text.find('"', at + 1);
    while (close < text.size() - 1 && text[close + 1] == '"') close = text.find('"', close + 2);
    if (close == std::string_view::npos || !is_border(close + 1)) return std::min(text.find('\n', at), text.size());
    at = close;
  }
  return at;
}

/// Blanks /* */ comments, which may go on from an earlier line, and cuts off a comment that follows numbers.
void remove_comments(std::string& text, bool& in_block, bool blocks_end) {
  for (size_t at = 0; blocks_end && at < text.size();) {
    if (!in_block) at = text.find("/*", at);
    if (at == std::string::npos) break;
    if (!in_block && at > 0 && !is_among(text[at - 1], "0123456789,;)]}{/ \t")) break;  // as in "data/*.csv"
    const size_t close = text.find("*/", in_block ? at : at + 2);
    in_block = close == std::string::npos;
    const size_t end = in_block ? text.size() : close + 2;
    std::fill(text.begin() + at, text.begin() + end, ' ');
    at = end;
  }
  const size_t end = text.find_first_not_of(kRowCharacters);
  if (end == std::string::npos) return;
  const std::string_view row = std::string_view(text).substr(0, end);
  const std::string_view rest = std::string_view(text).substr(end);
  const bool marked = rest.starts_with("//") || rest.starts_with("# ") || (rest[0] == '%' && row.ends_with(' '));
  if (marked && count_numbers(row) >= 3 && std::ranges::count(row, '"') % 2 == 0) text.erase(end);
}

/// Brackets may enclose a name's number or the line's one row. Any others have a meaning that lines do not show.
void remove_brackets(const Sheet& sheet, Line& line) {
  int depth = 0;
  int rows = 0;
  size_t start = 0;
  for (size_t at = 0; at < line.text.size(); ++at) {
    if (is_among(line.text[at], "[{") && depth++ == 0) start = at;
    if (!is_among(line.text[at], "]}") || depth == 0 || --depth > 0) continue;
    const std::string_view inside = std::string_view(line.text).substr(start + 1, at - start - 1);
    if (count_numbers(inside) < 3 || inside.find_first_not_of(kRowCharacters) != std::string_view::npos) continue;
    rows += without(inside, "[]{} ").find_first_of("[{") == std::string_view::npos ? 1 : 2;
  }
  const bool open = depth > 0 && line.text.find_first_not_of(kRowCharacters, start) == std::string::npos;
  if (!line.comment && (rows > 1 || open)) {
    sheet.fail(line.number,
               "the brackets here do not enclose one row, nor is the file an array as a whole; look for a bracket "
               "that is missing, or for numbers outside the brackets");
  }
  std::erase_if(line.text, [](char c) { return is_among(c, "[]{}"); });
}

/// The lines that hold anything, without settings and comment marks.
std::vector<Line> content_lines(Sheet& sheet, std::string_view text) {
  std::vector<Line> lines;
  const size_t after_last_block = text.size() - std::min(text.rfind("*/"), text.size());
  bool in_block = false;
  for (int number = 1; !text.empty();) {
    const size_t end = record_end(text);
    require_at_most(sheet.source, number, kMaxSequenceFileLines, "lines");
    require_short_line(sheet.source, number, end);
    Line line{number, plain_signs(text.substr(0, end))};
    const bool blocks_end = after_last_block > 0 && text.size() >= after_last_block;
    text.remove_prefix(std::min(end + 1, text.size()));
    number += 1 + static_cast<int>(std::ranges::count(line.text, '\n'));
    std::ranges::replace(line.text, '\n', ' ');

    const size_t start = line.text.find_first_not_of(" \t\",;");
    if (start == std::string::npos) continue;
    // A spreadsheet's "#REF!" or "#N/A" in the first cell is a damaged row, not a comment.
    const size_t mark = line.text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0", start + 1);
    const bool damaged = mark > start + 1 && mark < line.text.size() && is_among(line.text[mark], "!/?");
    const bool slashes = line.text.compare(start, 2, "//") == 0;
    line.comment = line.text[start] == '%' || (line.text[start] == '#' && !damaged) || slashes;
    if (read_setting(sheet, line)) continue;
    if (line.comment) line.text.erase(start, slashes ? 2 : 1);
    if (!line.comment || in_block) remove_comments(line.text, in_block, blocks_end);
    remove_brackets(sheet, line);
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
  if (line.text.find_first_not_of(kRowCharacters) != std::string::npos) return false;
  return count_numbers(line.text) > (after_data ? 0 : 3);  // a date has three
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

/// "1 3 -1; 3 1 1" would pass for one row, since a cell of several numbers counts as that many cells.
void require_one_row(const Sheet& sheet, const Line& line, char mark) {
  if (line.text.find(mark) == std::string::npos) return;
  const auto count_in = [](const std::string& piece) {
    for (const char delimiter : {' ', ','}) {
      const std::vector<Cell> cells = split_cells(piece, delimiter);
      if (std::ranges::all_of(cells, [](const Cell& cell) { return cell.value.has_value(); })) return cells.size();
    }
    return size_t{0};
  };
  const std::vector<std::string> pieces = split(line.text, mark);
  const size_t first = count_in(pieces[0]);
  const auto is_alike = [&](const std::string& piece) { return count_in(piece) == first; };
  if (first < (mark == ';' ? 3 : 6) || !std::ranges::all_of(pieces, is_alike)) return;
  sheet.fail(line.number,
             fmt::format("does {} end a row here? If so, put each row on a line; if not, use one delimiter "
                         "throughout",
                         mark));
}

/// Sorts lines into those above the table, its rows, and footnotes. `narrow` lets a single number be a row.
void sort_lines(Sheet& sheet, const std::vector<Line>& lines, char delimiter, bool narrow) {
  const Line* footnote = nullptr;
  size_t cells = 0;
  for (const Line& line : lines) {
    SheetRow row{line.number, split_cells(line.text, delimiter)};
    cells += row.cells.size();
    require_at_most(sheet.source, cells, kMaxSequenceFileCells, "cells");
    const bool after_data = !sheet.rows.empty();
    if (after_data && (line.comment || (!sheet.above.empty() && same_text(row, sheet.above.back())))) continue;
    const bool row_gone_wrong =
        is_mangled_row(line, after_data) || (after_data && delimiter != ' ' && looks_like_row(row, sheet.rows.back()));
    const bool data = narrow ? is_narrow_data(row.cells) : is_data(row.cells);
    if (!line.comment && !is_total(row) && (data || row_gone_wrong)) {
      if (footnote != nullptr) {
        sheet.fail(footnote->number,
                   fmt::format("{} stands between two rows; a table holds one set, and a comment starts with #",
                               sheet.source.quote(footnote->number, trim(footnote->text))));
      }
      for (const char mark : std::string_view(lines.size() == 1 ? ";,|" : ";")) require_one_row(sheet, line, mark);
      sheet.rows.push_back(std::move(row));
      if (!narrow) require_at_most(sheet.source, sheet.rows.size(), kMaxSequenceFileRows, "rows");
    } else if (!after_data) {
      sheet.above.push_back(std::move(row));
    } else if (footnote == nullptr) {
      footnote = &line;
    }
  }
}

}  // namespace

bool read_setting(Sheet& sheet, const Line& line) {
  const size_t colon = line.text.find_first_of(":=");
  if (colon == std::string::npos) return false;
  const std::string_view text = line.text;
  const std::string key = fold_name(without(text.substr(0, colon), "#%/*\"\t,; "));
  const std::string_view value = without(text.substr(colon + 1), "\"\t,; ");
  if (key == "origin") {
    sheet.origin = value;
    return true;
  }
  if (key != "alphabet" && !line.comment && !trim(text).starts_with("/*")) return false;
  try {
    return choose(sheet.choices, key, without(value, "*/' "));
  } catch (const InputError& error) {
    sheet.fail(line.number, error.what());
  }
}

void read_lines(Sheet& sheet, std::string_view text) {
  read_lines(sheet, content_lines(sheet, text));
}

void read_lines(Sheet& sheet, const std::vector<Line>& lines) {
  const auto is_content = [](const Line& line) { return !line.comment; };
  const auto last = std::find_if(lines.rbegin(), lines.rend(), is_content);
  if (last == lines.rend()) return;
  const char delimiter = delimiter_of(lines);
  const bool wide = std::ranges::any_of(
      lines, [&](const Line& line) { return !line.comment && is_data(split_cells(line.text, delimiter)); });
  const size_t mark = last->text.find_last_of("\t;,");
  sort_lines(sheet, lines, wide ? delimiter : mark == std::string::npos ? ' ' : last->text[mark], !wide);
}

}  // namespace pucchsim::reader
