#include "sequences/reader/arrays.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "sequences/reader/file_limits.h"

namespace pucchsim::reader {
namespace {

/// Drops dimensions of 1, which wrap and mean nothing, except that [[...]] is known to be one row.
void squeeze(Array& array) {
  const bool one_row = array.shape.size() == 2 && array.shape[0] == 1;
  if (one_row && array.sheet.implied_length == 0) array.sheet.implied_length = static_cast<int>(array.shape[1]);
  std::erase(array.shape, 1);
}

void pair_last_dimension(Array& array) {
  if (array.shape.size() < 3 || array.shape.back() != 2) return;
  const auto is_real = [](const Cell& cell) { return cell.value && !cell.has_imaginary_unit; };
  if (!std::ranges::all_of(array.cells, is_real)) return;
  array.shape.pop_back();
  for (size_t i = 0; i < array.cells.size() / 2; ++i) {
    const Complex value(array.cells[2 * i].value.value_or(0).real(), array.cells[2 * i + 1].value.value_or(0).real());
    array.cells[i] = {array.cells[2 * i].text, value, true};
    if (!array.lines.empty()) array.lines[i] = array.lines[2 * i];
  }
  array.cells.resize(array.cells.size() / 2);
  array.sheet.remarks.emplace_back("each pair of numbers is a real and an imaginary part");
}

/// Of a list that may be a row: its name without the last number in it, and that number.
std::optional<std::pair<std::string, int>> numbered_row(const Array& array) {
  const std::string& name = array.sheet.name;
  const size_t last = name.find_last_of("0123456789");
  if (array.shape.size() != 1 || !array.sheet.error.empty() || last == std::string::npos) return std::nullopt;
  const size_t first = name.find_last_not_of("0123456789", last) + 1;
  const bool index = first == 0 || name[first - 1] == '.';
  // "table1" and "table2" may as well be two flat tables; "seq1" and "seq2" are short.
  constexpr size_t kLongestNamedRow = 36;
  if (last - first > 4 || (!index && array.cells.size() > kLongestNamedRow)) return std::nullopt;
  const size_t after = first == 0 && last + 1 < name.size() ? last + 2 : last + 1;
  return std::pair(name.substr(0, index && first > 0 ? first - 1 : first) + name.substr(after),
                   std::stoi(name.substr(first, last + 1 - first)));
}

std::vector<Array> stack_rows(std::vector<Array> arrays) {
  std::map<std::string, std::multimap<int, size_t>> families;
  for (size_t i = 0; i < arrays.size(); ++i) {
    if (const auto row = numbered_row(arrays[i])) families[row->first].emplace(row->second, i);
  }
  for (const auto& [name, members] : families) {
    Array& table = arrays[members.begin()->second];
    int next = std::min(members.begin()->first, 1);
    const bool rows = std::ranges::all_of(members, [&](const auto& member) {
      return member.first == next++ && arrays[member.second].shape == table.shape;
    });
    if (!rows || members.size() < 2) continue;
    table.sheet.remarks.push_back(
        fmt::format("the rows are the lists {} to {}", table.sheet.name, arrays[members.rbegin()->second].sheet.name));
    for (auto member = std::next(members.begin()); member != members.end(); ++member) {
      Array& row = arrays[member->second];
      table.cells.insert(table.cells.end(), row.cells.begin(), row.cells.end());
      table.lines.insert(table.lines.end(), row.lines.begin(), row.lines.end());
      row = {};
    }
    table.shape.insert(table.shape.begin(), members.size());
    table.sheet.name = name;
    table.sheet.implied_length = 0;
  }
  return arrays;
}

Sheet list_sheet(Array& array) {
  Sheet sheet = array.sheet;
  const auto has_bits = [](const Cell& cell) { return !bit_string(cell).empty(); };
  const bool strings = 2 * std::ranges::count_if(array.cells, has_bits) > array.cells.size();
  sheet.layout = strings ? Sheet::array : Sheet::list;
  for (size_t i = 0; i < array.cells.size(); ++i) {
    const int line = array.lines.empty() ? 1 : array.lines[i];
    if (strings || i == 0 || sheet.rows.back().line != line) sheet.rows.push_back({line});
    sheet.rows.back().cells.push_back(std::move(array.cells[i]));
  }
  return sheet;
}

Sheet page_sheet(Array& array, size_t page) {
  Sheet sheet = array.sheet;
  sheet.layout = Sheet::array;
  const size_t width = array.shape.back();
  const size_t height = array.shape[array.shape.size() - 2];
  require_at_most(sheet.source, height, kMaxSequenceFileLines, "rows");
  for (size_t r = 0; r < height; ++r) {
    const size_t first = (page * height + r) * width;
    const auto cells = std::make_move_iterator(array.cells.begin() + first);
    SheetRow row{array.lines.empty() ? static_cast<int>(r + 1) : array.lines[first], {cells, cells + width}};
    const bool heading =
        r == 0 &&
        std::ranges::none_of(row.cells, [](const Cell& cell) { return cell.value || !bit_string(cell).empty(); }) &&
        !is_data(row.cells);
    (heading ? sheet.above : sheet.rows).push_back(std::move(row));
  }
  if (page > 0 && !array.lines.empty()) sheet.line = array.lines[page * height * width];
  std::string index;
  for (size_t d = array.shape.size() - 2; d-- > 0; page /= array.shape[d]) {
    index.insert(0, fmt::format(".{}", page % array.shape[d]));
  }
  sheet.name += sheet.name.empty() && !index.empty() ? index.substr(1) : index;
  return sheet;
}

}  // namespace

std::vector<Sheet> array_tables(std::vector<Array> arrays) {
  for (Array& array : arrays) {
    squeeze(array);
    pair_last_dimension(array);
  }
  std::vector<Sheet> sheets;
  for (Array& array : stack_rows(std::move(arrays))) {
    if (!array.sheet.error.empty()) {
      sheets.push_back(std::move(array.sheet));
    } else if (array.cells.empty()) {
      continue;
    } else if (array.shape.size() < 2) {
      sheets.push_back(list_sheet(array));
    } else {
      const size_t pages = array.cells.size() / array.shape.back() / array.shape[array.shape.size() - 2];
      require_at_most(array.sheet.source, sheets.size() + pages, kMaxSequenceFileTables, "tables");
      for (size_t page = 0; page < pages; ++page) sheets.push_back(page_sheet(array, page));
    }
  }
  return sheets;
}

}  // namespace pucchsim::reader
