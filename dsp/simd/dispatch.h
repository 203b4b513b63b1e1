#pragma once

#include <atomic>

namespace pucchsim::simd {

/// Reads PUCCHSIM_SIMD, once, and rules out the instruction sets above it.
void apply_instruction_set_cap();

/// Test and sanitizer builds check that the arguments of a kernel fit together.
#ifdef PUCCHSIM_CHECK_SHAPES
inline constexpr bool kCheckShapes = true;
#else
inline constexpr bool kCheckShapes = false;
#endif

[[noreturn]] void refuse_shapes(const char* kernel, const char* condition);

}  // namespace pucchsim::simd

/// Defines `name` as a call of its version for the best instruction set, which is looked up on first use. `shapes` is
/// what the arguments must satisfy.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define PUCCHSIM_DISPATCH(Result, name, parameters, arguments, shapes)        \
  HWY_EXPORT(name);                                                           \
  static Result choose_##name parameters;                                     \
  static std::atomic<decltype(&choose_##name)> chosen_##name = choose_##name; \
  static Result choose_##name parameters {                                    \
    apply_instruction_set_cap();                                              \
    chosen_##name = &HWY_DYNAMIC_DISPATCH(name);                              \
    return chosen_##name.load() arguments;                                    \
  }                                                                           \
  Result name parameters {                                                    \
    if (kCheckShapes && !(shapes)) refuse_shapes(#name, #shapes);             \
    return chosen_##name.load(std::memory_order_relaxed) arguments;           \
  }
// NOLINTEND(bugprone-macro-parentheses)
