#pragma once

#include <functional>
#include <memory>
#include <stdexcept>

#include "sim/scenario/json.h"
#include "sim/scenario/yaml/node.h"

namespace pucchsim {

/// What a key accepts. `read` turns any accepted spelling into one canonical JSON value, or throws BadValue.
struct ValueType {
  std::string allowed;  ///< for messages and the reference
  std::string schema;   ///< JSON Schema
  std::function<Json(const Node&)> read;
};

/// Its text, which may be empty, says more than that the value is not allowed.
class BadValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr int kMostPoints = 1000;

namespace values {

ValueType text();
ValueType boolean();
ValueType number(double least, double most);
/// Also in hexadecimal, as logs print an RNTI.
ValueType integer(double least, double most);
ValueType unsigned_64();
/// 0 to `most`, where true is 1 and false is 0.
ValueType integer_or_flag(double most);
ValueType integer_among(const std::vector<int>& choices);

/// One of the names, in any case and usual spelling. "none|off" also accepts `off`, and gives "none".
ValueType choice(const std::vector<std::string>& names);

/// The first that reads.
ValueType either(const ValueType& first, const ValueType& second);

/// A probability, also as a percentage, or `off`.
ValueType rate_or_off(double least, double most);

/// A number, from:step:to, or a list of those; always gives a list.
ValueType number_series(double least, double most);

/// The same for whole numbers.
ValueType integer_series(int least, int most);

/// [from, to]
ValueType interval(double least, double most);

/// A number, or {uniform: [from, to]}.
ValueType fixed_or_uniform(double least, double most);

/// A set's name, a file, or {file, alphabet}.
ValueType sequence_source();

/// [{file, alphabet, values}]
ValueType stored_sets();

}  // namespace values

/// A list of numbers within the limits. Throws BadValue.
Json read_numbers(const Node& node, double least, double most);

/// The items of a mapping in the order of `names`. The first `required` must be there; the others may be null.
std::vector<const Node*> fields(const Node& node, const std::vector<std::string>& names, size_t required);

/// A regular expression for the name in any case, with or without separators.
std::string spelling_pattern(std::string_view name, bool separators_anywhere);

/// The numbers of from:step:to, or of from:to in steps of 1. Empty if the text is not of that form.
std::vector<double> expand_range(const std::string& text);

}  // namespace pucchsim
