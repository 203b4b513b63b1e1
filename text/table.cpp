#include "text/table.h"

#include <algorithm>

#include "text/words.h"

namespace pucchsim {
namespace {

size_t character_count(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xC0) != 0x80; });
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
  std::vector<size_t> widths;
  for (const auto& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], character_count(row[i]));
  }
  std::string text;
  for (const auto& row : table) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - character_count(row[i]), ' ');
      line += i < text_columns ? printable(row[i]) + padding : padding + printable(row[i]);
      line += "  ";
    }
    text.append(line, 0, line.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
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
  constexpr size_t kColumns = 80;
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
