#include "sequences/reader/nesting.h"

#include <fmt/core.h>

#include <algorithm>

#include "sequences/reader/file_limits.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

Cell leaf_cell(const Value& leaf) {
  if (leaf.kind == Value::string) return parse_cell(leaf.text);
  if (leaf.kind != Value::number) return {std::string(leaf.text)};
  return {std::string(leaf.text), leaf.scalar, leaf.imaginary};
}

/// The count of leaves that are numbers, minus that of the others: positive for a table, negative for a list of names.
int numeric_balance(const Value& value) {
  if (value.kind != Value::list) {
    const Cell cell = leaf_cell(value);
    return cell.value || !bit_string(cell).empty() ? 1 : -1;
  }
  int balance = 0;
  for (const Value& item : value.items) balance += numeric_balance(item);
  return balance;
}

bool has_keys(const Value& value) {
  return std::ranges::any_of(value.items, [](const Value& item) { return !item.key.empty(); });
}

/// Adds the leaves to the array, if the value has the array's shape from `depth` on.
bool add_leaves(const Value& value, size_t depth, Array& array) {
  if (depth == array.shape.size()) {
    array.cells.push_back(leaf_cell(value));
    array.lines.push_back(value.line);
    return value.kind != Value::list;
  }
  return value.items.size() == array.shape[depth] && !has_keys(value) && value.doubt.empty() &&
         std::ranges::all_of(value.items, [&](const Value& item) { return add_leaves(item, depth + 1, array); });
}

/// The row length of a flat list that has a comment at each row, with numbers that count the rows; or 0.
size_t length_by_comments(const Code& code, int opening, size_t count) {
  std::vector<size_t> marks;
  auto comment = std::ranges::upper_bound(code.comments, opening, {}, &Comment::before);
  double first_number = 0;
  size_t items = 0;
  for (int i = opening + 1; i <= code[opening].partner; i = code.after(i)) {
    for (; comment != code.comments.end() && comment->before <= i; ++comment) {
      std::string_view digits =
          comment->text.substr(std::min(comment->text.find_first_of("0123456789"), comment->text.size()));
      const std::optional<double> number = parse_number(digits.substr(0, digits.find_first_not_of("0123456789")));
      // If the first number comes again, the comment above the first item was one that numbered the columns.
      if (marks.size() == 1 && marks[0] == 0 && number == first_number) marks.clear();
      if (marks.empty()) first_number = number.value_or(0);
      if (first_number > 1 || number != first_number + marks.size()) continue;
      marks.push_back(items + (code[i - 1].is(",") || i == opening + 1 ? 0 : 1));
    }
    items += code[i].is(",") ? 1 : 0;
  }
  if (marks.size() < 2 || count % marks.size() != 0) return 0;
  const size_t length = count / marks.size();
  for (size_t r = 0; r < marks.size(); ++r) {
    if (marks[r] != (r + (marks[0] == 0 ? 0 : 1)) * length) return 0;
  }
  return length;
}

/// The row length of a flat list declared as [rows * length] that has a row on each line; or 0. Either alone could
/// mislead: the factors come in both orders, and a formatter breaks lines anywhere.
size_t length_by_factors(const Declaration& declaration, const Array& array) {
  const std::vector<size_t>& factors = declaration.factors;
  if (factors.size() != 2 || factors[0] * factors[1] != array.cells.size()) return 0;
  constexpr size_t kUsualRows = 30;
  const size_t length = factors[factors[1] == kUsualRows ? 0 : 1];
  for (size_t i = 1; i < array.lines.size(); ++i) {
    if ((array.lines[i] != array.lines[i - 1]) != (i % length == 0)) return 0;
  }
  return length;
}

/// The row length of a flat list, as far as its source shows it; or 0.
size_t shown_length(const Code& code, const Declaration& declaration, const Value& value, const Array& array) {
  const size_t count = array.cells.size();
  if (const size_t length = length_by_comments(code, value.opening, count)) return length;
  if (const size_t length = length_by_factors(declaration, array)) return length;
  // Scripts write one sequence on one line. Symbols beyond the longest tables in use are more likely several.
  constexpr size_t kLongestTableRow = 36;
  const bool one_line = code.language != Language::c && value.line == array.lines.back();
  return one_line && (count <= kLongestTableRow || count % 6 != 0 || array.cells[0].has_imaginary_unit) ? count : 0;
}

/// C lets the inner braces be left out, and fills up with zeros what is not given.
void apply_declaration(const Code& code, const Declaration& declaration, const Value& value, Array& array) {
  const std::vector<size_t>& sizes = declaration.sizes;
  if (array.shape.size() == 1 && sizes.size() >= 2 && std::count(sizes.begin() + 1, sizes.end(), 0) == 0) {
    size_t rows = array.cells.size();
    for (size_t d = 1; d < sizes.size(); ++d) rows = rows % sizes[d] == 0 ? rows / sizes[d] : 0;
    if (rows == 0) {
      array.sheet.fail(value.line, fmt::format("{} numbers do not fill rows of the declared size", array.cells.size()));
    }
    array.shape = sizes;
    array.shape[0] = rows;
  } else if (array.shape.size() == 1 && value.opening >= 0) {
    array.sheet.implied_length = static_cast<int>(shown_length(code, declaration, value, array));
  }
  for (size_t d = 0; d < sizes.size() && sizes.size() == array.shape.size(); ++d) {
    if (sizes[d] == 0 || sizes[d] == array.shape[d]) continue;
    array.sheet.remarks.push_back(
        fmt::format("a size is declared as {}, but {} are written; those are read", sizes[d], array.shape[d]));
  }
}

void require_printed(const Sheet& sheet, const Value& item) {
  if (item.text == "...")
    sheet.fail(item.line, "'...' stands for numbers that were not printed; save the array in full");
}

/// A list of rows, or of records that each hold one list, may hold nothing else that could be a row.
void require_sound_items(const Sheet& sheet, const Value& value) {
  constexpr int kMostFields = 4;
  const auto lists = std::ranges::count(value.items, Value::list, &Value::kind);
  const bool rows = std::ranges::all_of(value.items, &Value::is_flat) && std::ranges::none_of(value.items, has_keys);
  for (const Value& item : value.items) {
    require_printed(sheet, item);
    if (item.kind == Value::unknown || (item.kind == Value::number && value.items.size() - lists > kMostFields)) {
      sheet.fail(item.line, fmt::format("{} stands among rows, but is not a row of numbers",
                                        sheet.source.quote(item.line, item.text)));
    }
    const Value& first = value.items[0];
    if (rows && item.doubt.empty() && item.items.size() != first.items.size()) {
      sheet.fail(item.line, fmt::format("this row has {} cells, but the first, in line {}, has {}; all sequences of a "
                                        "set have one length",
                                        item.items.size(), first.line, first.items.size()));
    }
  }
}

/// False if the value is not one array, but holds some.
bool fill_array(const Code& code, const Declaration& declaration, const Value& value, Array& array) {
  const Sheet& sheet = array.sheet;
  if (!value.doubt.empty()) {
    sheet.fail(value.line, fmt::format("the table is part of an expression that cannot be worked out here: {}; save "
                                       "its result instead",
                                       sheet.source.quote(value.line, value.doubt)));
  }
  if (has_keys(value)) return false;
  for (const Value* inner = &value; !inner->items.empty(); inner = inner->items.data()) {
    array.shape.push_back(inner->items.size());
  }
  if (!add_leaves(value, 0, array)) {
    require_sound_items(sheet, value);
    return false;
  }
  apply_declaration(code, declaration, value, array);
  return true;
}

/// A name that is not a number must not pass for a row's label, as a string may.
void require_known(const Sheet& sheet, const Value& value) {
  for (const Value& item : value.items) require_known(sheet, item);
  require_printed(sheet, value);
  if (value.kind != Value::unknown) return;
  sheet.fail(value.line, fmt::format("{} is not a finite number, nor a constant that the file defines",
                                     sheet.source.quote(value.line, value.text)));
}

}  // namespace

void collect_arrays(const Source& source, const Code& code, const Declaration& declaration, const Value& value,
                    std::vector<Array>& arrays) {
  if (value.kind != Value::list) return;
  Array array{{.source = source, .name = declaration.name, .line = value.line}};
  bool whole = true;
  array.sheet.attempt([&] {
    whole = fill_array(code, declaration, value, array);
    if (whole) require_known(array.sheet, value);
  });
  if (whole) {
    if (numeric_balance(value) >= (array.sheet.error.empty() ? 1 : 3)) arrays.push_back(std::move(array));
    require_at_most(source, arrays.size(), kMaxSequenceFileTables, "tables");
    return;
  }
  const bool record = std::ranges::count(value.items, Value::list, &Value::kind) == 1;
  for (size_t i = 0; i < value.items.size(); ++i) {
    const Value& item = value.items[i];
    constexpr size_t kLongestKey = 100;
    std::string step(item.key.substr(0, kLongestKey));
    std::ranges::replace(step, ':', '_');  // which would end the name
    if (step.empty() && !record) step = std::to_string(code.language == Language::matlab ? i + 1 : i);
    if (!step.empty() && !declaration.name.empty()) step.insert(0, ".");
    collect_arrays(source, code, {declaration.name + step}, item, arrays);
  }
}

}  // namespace pucchsim::reader
