#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pucchsim {

/// Rows of cells; the first row is the heading.
using Table = std::vector<std::vector<std::string>>;

/// Aligned columns for a terminal: the first `text_columns` to the left, the others to the right.
std::string aligned_text(const Table& table, int text_columns = 1);

/// The same within 80 columns. A wider table goes on in further blocks, each of which repeats the first `key_columns`,
/// and a first cell that leaves no room for the others gets a line of its own.
std::string fitted_text(const Table& table, int text_columns = 1, int key_columns = 1);

/// RFC 4180. A cell that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_text(const Table& table);

/// The cells of a compiled-in table: plain commas, no quoting; lines that start with # are skipped.
Table parse_plain_csv(std::string_view text);

/// With control characters as spaces, so that a label can neither break a table nor steer the terminal.
std::string printable(std::string_view text);

/// A paragraph in lines that fit a terminal of 80 columns, each with its end.
std::string wrapped(const std::string& paragraph);

}  // namespace pucchsim
