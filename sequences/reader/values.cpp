#include "sequences/reader/values.h"

#include <algorithm>
#include <numbers>
#include <span>

#include "sequences/reader/cells.h"
#include "sequences/reader/file_limits.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

template <typename Change>
void change_numbers(Value& value, Change change) {
  for (Value& item : value.items) change_numbers(item, change);
  if (value.kind == Value::string) value.kind = Value::unknown;
  if (value.kind != Value::number) return;
  change(value);
  if (!std::isfinite(value.scalar.real()) || !std::isfinite(value.scalar.imag())) value.kind = Value::unknown;
}

Complex apply_operation(Complex a, char operation, Complex b) {
  if (operation == '^') return a.imag() == 0 && b.imag() == 0 ? Complex(std::pow(a.real(), b.real())) : std::pow(a, b);
  return operation == '+' ? a + b : operation == '-' ? a - b : operation == '*' ? a * b : a / b;
}

/// Whether two values pair up element by element, and nothing in `right` is in doubt.
bool pairs_up(const Value& left, const Value& right) {
  return (left.kind == Value::list) == (right.kind == Value::list) && right.doubt.empty() &&
         std::ranges::equal(left.items, right.items, pairs_up);
}

Value transposed(Value matrix, std::string_view text) {
  if (matrix.is_flat()) return matrix;
  if (!matrix.is_matrix()) return in_doubt(std::move(matrix), text);
  Value turned{.kind = Value::list, .is_array = true, .line = matrix.line, .doubt = matrix.doubt};
  turned.items.resize(matrix.items[0].items.size(), turned);
  for (Value& row : matrix.items) {
    for (size_t k = 0; k < row.items.size(); ++k) turned.items[k].items.push_back(std::move(row.items[k]));
  }
  return turned;
}

/// To two dimensions, of which one may be left open as -1 or [].
Value reshaped(std::vector<Value> arguments, std::string_view text, bool column_major) {
  Value source = std::move(arguments[0]);
  arguments.erase(arguments.begin());
  if (!arguments.empty() && arguments.back().key == "order" && is_one_of(arguments.back().text, {"C", "F"})) {
    column_major = arguments.back().text == "F";
    arguments.pop_back();
  }
  const std::vector<Value>& sizes = arguments.size() == 1 ? arguments[0].items : arguments;
  if (sizes.size() != 2 || (!source.is_flat() && !source.is_matrix())) return in_doubt(std::move(source), text);
  if (column_major) source = transposed(std::move(source), text);
  const size_t total = source.items.size() * std::max<size_t>(source.items[0].items.size(), 1);
  const auto is_open = [](const Value& size) {
    return size.kind == Value::list ? size.items.empty() : size.scalar == -1.0;
  };
  const auto extent = [&](int d) {
    return is_open(sizes[d]) ? total / sizes[1 - d].count().value_or(total + 1) : sizes[d].count().value_or(0);
  };
  if (extent(0) * extent(1) != total) return in_doubt(std::move(source), text);

  const size_t width = extent(column_major ? 0 : 1);
  Value matrix{.kind = Value::list, .is_array = true, .line = source.line, .doubt = source.doubt};
  matrix.items.resize(total / width, matrix);
  size_t next = 0;
  for (Value& item : source.items) {
    for (Value& cell : item.kind == Value::list ? std::span(item.items) : std::span<Value>(&item, 1))
      matrix.items[next++ / width].items.push_back(std::move(cell));
  }
  return column_major ? transposed(std::move(matrix), text) : matrix;
}

using NumberFunction = Complex (*)(Complex);

NumberFunction number_function(std::string_view name) {
  if (is_one_of(name, {"exp", "expf", "cexp", "cexpf"})) return [](Complex x) { return std::exp(x); };
  if (is_one_of(name, {"sqrt", "sqrtf"})) return [](Complex x) { return std::sqrt(x); };
  if (is_one_of(name, {"cos", "cosf"})) return [](Complex x) { return std::cos(x); };
  if (is_one_of(name, {"sin", "sinf"})) return [](Complex x) { return std::sin(x); };
  if (is_one_of(name, {"conj", "conjugate"})) return [](Complex x) { return std::conj(x); };
  if (name == "deg2rad") return [](Complex x) { return x * std::numbers::pi / 180.0; };
  return nullptr;
}

bool makes_complex(const std::string& name) {
  return name.find("complex") != std::string::npos || name.starts_with("cmplx") ||
         is_one_of(name, {"cft", "cdt", "cf32", "c16t", "ci16t"});
}

/// Whether a call gives the numbers of its first argument, in another type or container.
bool keeps_numbers(const std::string& name, std::span<const Value> arguments) {
  if (name == "append") return arguments.size() == 1;  // a list's method; NumPy's function joins two arrays
  const auto is_option = [](const Value& argument) {
    return argument.kind == Value::unknown || argument.kind == Value::string ||
           is_one_of(argument.key, {"copy", "dtype", "shape"});
  };
  return std::ranges::all_of(arguments.subspan(1), is_option) &&
         (is_number_type(name) || makes_complex(name) ||
          is_one_of(name,
                    {"array", "asarray", "matrix", "mat", "constant", "tensor", "converttotensor", "cast", "astype",
                     "list", "tolist", "tuple", "copy", "vector", "toarray", "dataframe", "staticcast"}));
}

}  // namespace

bool Value::is_flat() const {
  return !items.empty() && std::ranges::count(items, list, &Value::kind) == 0;
}

bool Value::is_matrix() const {
  return !items.empty() && std::ranges::all_of(items, [&](const Value& row) {
    return row.is_flat() && row.doubt.empty() && row.items.size() == items[0].items.size();
  });
}

std::optional<size_t> Value::count() const {
  const double x = scalar.real();
  const bool whole = kind == number && !imaginary && x == std::round(x) && x >= 1 && x <= kMaxSequenceFileCells;
  return whole ? std::optional(static_cast<size_t>(x)) : std::nullopt;
}

Value in_doubt(Value value, std::string_view text) {
  if (value.kind != Value::list) return {.line = value.line, .text = text};
  if (value.doubt.empty()) value.doubt = text;
  return value;
}

Value combine(Value left, char operation, Value right, std::string_view text) {
  const bool swapped = left.kind != Value::list && right.kind == Value::list;
  if (swapped) std::swap(left, right);
  if (right.kind == Value::list) {
    // Arrays of different shapes would be broadcast, which is not followed.
    const bool sum = is_among(operation, "+-") && left.is_array && right.is_array;
    if (!sum || !pairs_up(left, right)) return in_doubt(std::move(left), text);
    for (size_t i = 0; i < left.items.size(); ++i) {
      left.items[i].is_array = right.items[i].is_array = true;
      const std::string_view written = left.items[i].text;
      left.items[i] = combine(std::move(left.items[i]), operation, std::move(right.items[i]), written);
    }
    return left;
  }
  const bool repeats = left.kind == Value::list && !left.is_array && operation == '*' && right.count();
  const bool matrix_power = left.kind == Value::list && operation == '^' && !swapped;
  if (right.kind != Value::number || repeats || matrix_power) return in_doubt(std::move(left), text);
  change_numbers(left, [&](Value& x) {
    x.scalar = swapped ? apply_operation(right.scalar, operation, x.scalar)
                       : apply_operation(x.scalar, operation, right.scalar);
    x.imaginary = x.imaginary || right.imaginary;
  });
  if (left.kind != Value::list) left.text = text;
  return left;
}

bool is_number_type(std::string_view name) {
  const std::string folded = fold_name(name);
  std::string_view stem = folded;
  if (stem.starts_with('u')) stem.remove_prefix(1);
  return is_one_of(stem.substr(0, stem.find_first_of("0123456789")),
                   {"int", "float", "double", "single", "char", "short", "long", "signed", "nsigned", "logical"});
}

Value call(std::string_view function, std::vector<Value> arguments, std::string_view text, bool column_major) {
  if (arguments.empty()) return {.text = text};
  const std::string name = fold_name(function);
  Value& first = arguments[0];
  if (name == "reshape") return reshaped(std::move(arguments), text, column_major);
  if (name == "transpose" && arguments.size() == 1) return transposed(std::move(first), text);
  if (makes_complex(name) && arguments.size() == 2) {
    const Value unit{.kind = Value::number, .imaginary = true, .scalar = {0, 1}};
    return combine(std::move(first), '+', combine(std::move(arguments[1]), '*', unit, text), text);
  }
  if (const NumberFunction apply = number_function(name); apply != nullptr && arguments.size() == 1) {
    change_numbers(first, [&](Value& x) {
      x.scalar = apply(x.scalar);
      x.imaginary = x.imaginary || x.scalar.imag() != 0;
    });
  } else if (!keeps_numbers(name, arguments)) {
    // An unknown function may change what it is given by position; what it is given by name is mostly just kept.
    Value given{.kind = Value::list, .line = first.line, .text = text};
    for (Value& argument : arguments) {
      if (argument.kind != Value::list) continue;
      if (argument.key.empty()) return in_doubt(std::move(argument), text);
      given.items.push_back(std::move(argument));
    }
    return given.items.empty() ? Value{.line = given.line, .text = text} : given;
  }
  first.key = {};
  first.is_array = !is_one_of(name, {"list", "tolist", "tuple"});
  if (first.kind != Value::list) first.text = text;
  return std::move(first);
}

}  // namespace pucchsim::reader
