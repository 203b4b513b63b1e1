#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim::reader {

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

/// The delimiter that makes data of the most lines, with the fewest cells left over as text.
char detect_delimiter(const std::vector<std::string_view>& lines);

}  // namespace pucchsim::reader
