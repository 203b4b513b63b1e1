#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sequences/reader/sheet.h"

namespace pucchsim::reader {

/// What a column's name says.
struct Heading {
  enum Role { other, index, papr, measure, kind, state, element, real, imaginary };

  std::string text;
  Role role = other;
  std::string stem;  ///< of a numbered column: "phi" for "phi(3)"
  int number = 0;

  /// Whether a program made the name up ("Var3", "3"), so that the column could be anything.
  bool is_generic() const;
};

struct Header {
  int line = 0;
  std::vector<Heading> headings;
  bool complete = false;  ///< it names every element, unlike the "u, phi(0) ... phi(11)" of a specification
};

/// The line above the rows that names the columns, if any. A first row that only numbers the columns is removed from
/// the sheet and becomes the header.
std::optional<Header> take_header(Sheet& sheet);

}  // namespace pucchsim::reader
