#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sequences/reader/sheet.h"

namespace pucchsim::reader {

struct Line {
  int number = 0;
  std::string text;
  bool comment = false;
};

/// Takes a line "# key: value", with the quotes and empty cells that a spreadsheet adds to it. False for other lines.
bool read_setting(Sheet& sheet, const Line& line);

/// Fills the sheet from delimited text with a row on each line. It is left without rows if there are no numbers.
void read_lines(Sheet& sheet, std::string_view text);

/// The same from lines that are already free of comments and settings.
void read_lines(Sheet& sheet, const std::vector<Line>& lines);

}  // namespace pucchsim::reader
