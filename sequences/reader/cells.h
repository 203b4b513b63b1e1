#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim::reader {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_among(char c, std::string_view characters) {
  return characters.find(c) != std::string_view::npos;
}

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names);

/// Whether `part` is a view into `text` itself.
inline bool is_part_of(std::string_view part, std::string_view text) {
  return std::less_equal()(text.data(), part.data()) && std::less()(part.data(), text.data() + text.size());
}

/// Removes the first line from `text`, and returns it without its end.
std::string_view take_line(std::string_view& text);

struct Cell {
  std::string text;
  std::optional<Complex> value;
  bool has_imaginary_unit = false;

  bool is_whole() const { return value && !has_imaginary_unit && value->real() == std::round(value->real()); }
};

/// A number as spreadsheets, MATLAB and NumPy write it: "3", "2,39", "1+2i", "(1+2j)", "-j". Other text has no value.
Cell parse_cell(std::string_view text);

/// The cells of a line, without empty ones at its end. The delimiter ' ' stands for any run of blanks. With any other,
/// a cell of several numbers, as the bits in a table of TS 38.211, counts as that many cells.
std::vector<Cell> split_cells(std::string_view line, char delimiter);

/// Whether most of the cells are numbers, or stand where numbers failed ("NaN", "#REF!").
bool is_data(const std::vector<Cell>& cells);

/// The same in a table of one column of numbers, or of bit strings, which may have labels.
bool is_narrow_data(const std::vector<Cell>& cells);

/// The digits of a cell such as "011010" or "0b011010", even if one in six is not a bit; empty for any other cell.
std::string_view bit_string(const Cell& cell);

/// The delimiter that makes data of the most lines, with the fewest cells left over as text.
char detect_delimiter(const std::vector<std::string_view>& lines);

}  // namespace pucchsim::reader
