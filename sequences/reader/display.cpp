#include <fmt/core.h>

#include <algorithm>

#include "sequences/reader/file_limits.h"
#include "sequences/reader/printouts.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

/// The variable of a line "phi =", or of Octave's "# name: phi".
std::string_view displayed_name(std::string_view line, std::string_view rest) {
  if (line.starts_with("# name: ") && rest.starts_with("# type: ")) return line.substr(8);
  if (!line.ends_with('=') || is_among(line[0], "#%=")) return {};
  const std::string_view name = trim(line.substr(0, line.size() - 1));
  return name.find_first_of(" \t=") == std::string_view::npos ? name : "";
}

/// The first and last column of "Columns 7 through 12", "Columns 7 and 8:" or "Column 13".
std::optional<std::pair<double, double>> column_range(std::string_view line) {
  constexpr size_t kLongest = 40;
  if (!line.starts_with("Column") || line.size() > kLongest) return std::nullopt;
  if (line.ends_with(':')) line.remove_suffix(1);
  const std::vector<std::string> words = split(line, ' ');
  const bool range = words.size() == 4 && words[0] == "Columns" && is_one_of(words[2], {"through", "and", "to"});
  if (!range && (words.size() != 2 || words[0] != "Column")) return std::nullopt;
  const std::optional<double> first = parse_number(words[1]);
  const std::optional<double> last = parse_number(words.back());
  return first && last ? std::optional(std::pair(*first, *last)) : std::nullopt;
}

/// Of a line "1.0e+04 *".
std::optional<double> common_factor(std::string_view line) {
  return line.ends_with('*') ? parse_number(line.substr(0, line.size() - 1)) : std::nullopt;
}

/// One variable, as its lines come in.
struct Display {
  Sheet sheet;
  double factor = 1;
  size_t done = 0;     ///< columns of the earlier blocks
  double through = 0;  ///< the last column of this block, if it has a heading
  size_t row = 0;      ///< in this block

  void end_block(int line) const {
    if (row != sheet.rows.size()) {
      sheet.fail(line, fmt::format("the block above has {} rows, but the first has {}", row, sheet.rows.size()));
    }
  }

  void start_block(int line, std::pair<double, double> columns) {
    end_block(line);
    done = sheet.rows.empty() ? 0 : sheet.rows[0].cells.size();
    if (columns.first != done + 1) sheet.fail(line, fmt::format("column {} should come next", done + 1));
    through = columns.second;
    row = 0;
  }

  void add_row(int line, std::vector<Cell> cells) {
    if (through > 0 && done + cells.size() != through) {
      sheet.fail(line,
                 fmt::format("this row has {} cells, but its block has {} columns", cells.size(), through - done));
    }
    if (done == 0) sheet.rows.push_back({line});
    if (row == sheet.rows.size()) sheet.fail(line, "this block has more rows than the first");
    for (Cell& cell : cells) {
      if (cell.value) cell.value = *cell.value * factor;
      if (cell.value && !std::isfinite(std::abs(*cell.value))) cell.value.reset();
      sheet.rows[row].cells.push_back(std::move(cell));
    }
    ++row;
  }
};

bool is_display(std::string_view text) {
  int names = 0;
  while (!text.empty()) {
    const std::string_view line = trim(take_line(text));
    if (column_range(line) || common_factor(line)) return true;
    names += displayed_name(line, text).empty() ? 0 : 1;
  }
  return names > 1;
}

}  // namespace

std::vector<Sheet> displayed_tables(const Source& source) {
  if (!is_display(source.text)) return {};
  std::vector<Display> displays = {{{.source = source, .layout = Sheet::array}}};
  size_t count = 0;
  int number = 0;
  for (std::string_view rest = source.text; !rest.empty();) {
    const std::string line = plain_signs(trim(take_line(rest)));
    require_at_most(source, ++number, kMaxSequenceFileLines, "lines");
    if (const std::string_view name = displayed_name(line, rest); !name.empty()) {
      displays.push_back({{.source = source, .name = std::string(name), .layout = Sheet::array, .line = number}});
      std::ranges::replace(displays.back().sheet.name, ':', '_');
      continue;
    }
    Display& display = displays.back();
    if (line.empty() || is_among(line[0], "#%>") || !display.sheet.error.empty()) continue;
    require_short_line(source, number, line.size());
    std::vector<Cell> cells = split_cells(line, ' ');
    require_at_most(source, count += cells.size(), kMaxSequenceFileCells, "cells");
    display.sheet.attempt([&] {
      if (const auto columns = column_range(line)) {
        display.start_block(number, *columns);
      } else if (const std::optional<double> factor = common_factor(line)) {
        display.factor = *factor;
      } else if (is_data(cells) || is_narrow_data(cells)) {
        display.add_row(number, std::move(cells));
      } else if (!display.sheet.rows.empty() && line.find('=') == std::string::npos) {
        source.fail(number, fmt::format("{} is not a row of numbers", source.quote(number, line)));
      }
    });
  }
  std::vector<Sheet> sheets;
  for (Display& display : displays) {
    if (display.sheet.error.empty()) display.sheet.attempt([&] { display.end_block(0); });
    if (display.sheet.rows.size() == 1) display.sheet.layout = Sheet::list;
    sheets.push_back(std::move(display.sheet));
  }
  return sheets;
}

}  // namespace pucchsim::reader
