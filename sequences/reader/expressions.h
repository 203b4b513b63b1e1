#pragma once

#include <map>

#include "sequences/reader/tokens.h"
#include "sequences/reader/values.h"

namespace pucchsim::reader {

/// The numbers that the code has named so far.
using Constants = std::map<std::string_view, Value>;

/// Evaluates the expression that starts at the token `at`, and moves `at` to the comma, semicolon, bracket or new line
/// that ends it, or to `end`. What cannot be followed gives unknown values and lists in doubt, never an error.
Value evaluate(const Code& code, const Constants& constants, int& at, int end);

}  // namespace pucchsim::reader
