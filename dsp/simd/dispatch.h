#pragma once

namespace pucchsim::simd {

/// Reads PUCCHSIM_SIMD, once, and rules out the instruction sets above it.
void apply_instruction_set_cap();

}  // namespace pucchsim::simd

/// Defines `name` as a call of its version for the best instruction set, which is looked up on first use.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define PUCCHSIM_DISPATCH(Result, name, parameters, arguments)                             \
  HWY_EXPORT(name);                                                                        \
  Result name parameters {                                                                 \
    static const auto chosen = (apply_instruction_set_cap(), &HWY_DYNAMIC_DISPATCH(name)); \
    return chosen arguments;                                                               \
  }
// NOLINTEND(bugprone-macro-parentheses)
