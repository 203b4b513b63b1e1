#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sequences/alphabet.h"
#include "sequences/reader/cells.h"

namespace pucchsim::reader {

struct SheetRow {
  int line = 0;
  std::vector<Cell> cells;
};

/// A sequence file cut into cells, before anything is known about its columns.
struct Sheet {
  std::string source;
  std::optional<Alphabet> alphabet;  ///< from the lines "# alphabet:", "# length:" and "# origin:"
  std::optional<int> length;
  std::string origin;
  std::vector<SheetRow> above;  ///< titles, comments and the header
  std::vector<SheetRow> rows;   ///< at least one

  /// Throws InputError. Line 0 stands for the whole file.
  [[noreturn]] void fail(int line, std::string_view problem) const;
};

Sheet read_sheet(std::string_view text, std::string_view source);

/// A user's text for a message: in quotes, printable and short.
std::string excerpt(std::string_view text);

}  // namespace pucchsim::reader
