#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sequences/alphabet.h"

namespace pucchsim::reader {

enum class Direction { rows, columns };
enum class Angle { radians, degrees };

/// What the user states about a table, after the file's name or in its comments.
struct Choices {
  std::string table;
  std::optional<Alphabet> alphabet;
  std::optional<int> length;
  std::optional<Direction> direction;  ///< in which a sequence runs
  std::optional<Angle> angle;          ///< the numbers are phases in this unit
  bool iq = false;                     ///< real and imaginary parts alternate
};

/// Takes the value of "alphabet", "length" or "sequences"; false for any other key. Radians and degrees count as
/// alphabets. Throws InputError for a bad value, or one that contradicts an earlier one.
bool choose(Choices& choices, std::string_view key, std::string_view value);

/// What follows a file's name, as in "phi:length=12:columns". Throws InputError.
Choices parse_choices(std::string_view text);

/// A user's text for a message: in quotes, printable and short.
std::string excerpt(std::string_view text);

}  // namespace pucchsim::reader
