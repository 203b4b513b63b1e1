#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim::reader {

/// What an expression in source code comes to.
struct Value {
  enum Kind : char { unknown, number, string, list };

  Kind kind = unknown;
  bool imaginary = false;  ///< a number that is written with an imaginary part, even if that is 0
  bool is_array = false;   ///< a list for which * and + are arithmetic, not repetition and concatenation
  int line = 0;
  int opening = -1;  ///< the token that opens a list, while the list is as it was written
  Complex scalar;
  std::string_view text;   ///< as written; a string is without its quotes
  std::string_view key;    ///< its name in a dictionary or a call
  std::string_view doubt;  ///< something that is done to a list, and that the reader cannot follow
  std::vector<Value> items;

  bool is_flat() const;
  bool is_matrix() const;

  /// Of a number that can be a size.
  std::optional<size_t> count() const;
};

/// A value to which something unknown is done, as `text` says: a list keeps its items, and any other becomes unknown.
Value in_doubt(Value value, std::string_view text);

/// Numbers, and lists of them, under + - * / and ^. Any other case gives an unknown value, or a list in doubt.
Value combine(Value left, char operation, Value right, std::string_view text);

/// A function of C, NumPy or MATLAB: a conversion, complex(), exp() and the like, transpose() or reshape().
/// `text` is the call as written, and `column_major` is MATLAB's order.
Value call(std::string_view function, std::vector<Value> arguments, std::string_view text, bool column_major);

/// Whether a name is that of a type of numbers, such as int8_t.
bool is_number_type(std::string_view name);

}  // namespace pucchsim::reader
