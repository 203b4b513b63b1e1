#include "text/table.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "text/words.h"

namespace pucchsim {
namespace {

constexpr size_t kColumns = 80;
constexpr size_t kGap = 2;

/// Chinese, Japanese and Korean characters (U+3000 to U+D7FF) take two columns of a terminal.
size_t shown_width(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xC0) != 0x80; }) +
         std::ranges::count_if(utf8, [](unsigned char byte) { return byte >= 0xE3 && byte <= 0xED; });
}

std::vector<size_t> column_widths(const Table& table) {
  std::vector<size_t> widths;
  for (const auto& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], shown_width(row[i]));
  }
  return widths;
}

std::string block_text(const Table& table, const std::vector<size_t>& columns, const std::vector<size_t>& widths,
                       size_t text_columns) {
  std::string text;
  for (const auto& row : table) {
    std::string line;
    for (const size_t i : columns) {
      std::string cell = i < row.size() ? printable(row[i]) : "";
      if (shown_width(cell) > widths[i]) text += wrapped(std::exchange(cell, ""));
      const std::string padding(widths[i] - shown_width(cell), ' ');
      line += (i < text_columns ? cell + padding : padding + cell) + std::string(kGap, ' ');
    }
    text.append(line, 0, line.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string csv_cell(std::string cell) {
  const std::string_view content = trim(cell);
  if (content.find_first_of("=+-@") == 0 && !parse_number(content)) cell.insert(0, 1, '\'');
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::string aligned_text(const Table& table, int text_columns) {
  const std::vector<size_t> widths = column_widths(table);
  std::vector<size_t> columns(widths.size());
  std::iota(columns.begin(), columns.end(), 0);
  return block_text(table, columns, widths, text_columns);
}

std::string fitted_text(const Table& table, int text_columns, int key_columns) {
  std::vector<size_t> widths = column_widths(table);
  const size_t keys = key_columns;
  if (widths.size() <= keys) return aligned_text(table, text_columns);
  const auto span = [&](size_t from, size_t to) {
    return std::accumulate(widths.begin() + from, widths.begin() + to, kGap * (to - from));
  };
  const size_t others = span(1, keys) + kGap + *std::max_element(widths.begin() + keys, widths.end());
  widths[0] = shown_width(table[0][0]);
  for (const auto& row : table) {
    if (!row.empty() && shown_width(row[0]) + others <= kColumns) widths[0] = std::max(widths[0], shown_width(row[0]));
  }
  std::vector<std::string> blocks;
  for (size_t next = keys; next < widths.size();) {
    std::vector<size_t> columns(keys);
    std::iota(columns.begin(), columns.end(), 0);
    const size_t first = next;
    while (next == first || (next < widths.size() && span(0, keys) + span(first, next + 1) <= kColumns + kGap))
      columns.push_back(next++);
    if (next + 1 == widths.size() && next - first > 2) {  // the last column does not stand alone
      columns.pop_back();
      --next;
    }
    blocks.push_back(block_text(table, columns, widths, text_columns));
  }
  return join(blocks, "\n");
}

std::string csv_text(const Table& table) {
  std::string text;
  for (std::vector<std::string> row : table) {
    std::ranges::transform(row, row.begin(), csv_cell);
    text += join(row, ",") + '\n';
  }
  return text;
}

Table parse_plain_csv(std::string_view text) {
  Table table;
  for (const std::string& line : split(text, '\n')) {
    if (!line.empty() && line.front() != '#') table.push_back(split(line, ','));
  }
  return table;
}

std::string printable(std::string_view text) {
  std::string shown(text);
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < 0x20 || c == 0x7F; }, ' ');
  return shown;
}

std::string wrapped(const std::string& paragraph) {
  std::string text = paragraph + '\n';
  for (size_t start = 0; text.size() - start > kColumns + 1;) {
    size_t blank = text.rfind(' ', start + kColumns);
    if (blank == std::string::npos || blank < start) blank = text.find(' ', start);
    if (blank == std::string::npos) break;
    text[blank] = '\n';
    start = blank + 1;
  }
  return text;
}

}  // namespace pucchsim
