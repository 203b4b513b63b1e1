#pragma once

#include <string>
#include <vector>

#include "sequences/reader/cells.h"
#include "sequences/reader/choices.h"
#include "text/input_error.h"

namespace pucchsim::reader {

/// A file as messages see it.
struct Source {
  std::string_view name;  ///< as the user typed it, choices included
  std::string_view text;  ///< empty for a binary file

  /// Throws InputError. Line 0 stands for the whole file.
  [[noreturn]] void fail(int line, std::string_view problem) const;

  /// An excerpt of `piece`; of its line, if the reader has changed its spelling.
  std::string quote(int line, std::string_view piece) const;

  /// The name with one more choice, for a message that says what to type.
  std::string with(std::string_view choice) const;
};

struct SheetRow {
  int line = 0;  ///< in a binary file, the number of the row
  std::vector<Cell> cells;
};

/// One table of a file, cut into cells, before anything is known about its columns.
struct Sheet {
  enum Layout {
    lines,  ///< a row on each line, perhaps among titles and totals
    array,  ///< the rows of an array, without titles or totals
    list,   ///< one long row, however it is spread over `rows`
  };

  Source source;
  std::string name;
  Layout layout = lines;
  Choices choices;
  std::string origin;
  std::vector<SheetRow> above;  ///< titles, comments and the header
  std::vector<SheetRow> rows;
  int line = 0;                      ///< where it starts, in a file that may hold several
  int implied_length = 0;            ///< of a list whose declaration or comments show where its rows end
  std::vector<std::string> remarks;  ///< on how it was read
  std::string error;                 ///< why it cannot be read, which matters only if it is the one that is wanted

  [[noreturn]] void fail(int place, std::string_view problem) const { source.fail(place, problem); }

  /// Runs `fill`, and keeps its InputError for later.
  template <typename Fill>
  void attempt(Fill fill) {
    try {
      fill();
    } catch (const InputError& refusal) {
      error = refusal.what();
    }
  }
};

/// Throws InputError if a file has too many of some things.
void require_at_most(const Source& source, size_t count, int limit, const char* things);

/// Throws InputError for a line that is too long to be cut into cells.
void require_short_line(const Source& source, int line, size_t bytes);

}  // namespace pucchsim::reader
