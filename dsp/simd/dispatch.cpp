#include "dsp/simd/dispatch.h"

#include <fmt/core.h>
#include <hwy/targets.h>

#include <cstdlib>

#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim::simd {
namespace {

/// Highway numbers its targets so that a lower bit is a better one.
int64_t best_allowed_target() {
  const char* setting = std::getenv("PUCCHSIM_SIMD");
  const std::string cap = fold_name(setting != nullptr ? setting : "");
  if (cap.empty()) return 1;
  if (cap == "avx2") return HWY_AVX2;
  if (cap == "sse4") return HWY_SSE4;
  if (cap == "portable") return HWY_EMU128;
  throw InputError(fmt::format("PUCCHSIM_SIMD is '{}'; allowed: portable, sse4, avx2", setting));
}

}  // namespace

void refuse_shapes(const char* kernel, const char* condition) {
  throw std::logic_error(fmt::format("the arguments of {} do not satisfy {}", kernel, condition));
}

void apply_instruction_set_cap() {
  [[maybe_unused]] static const bool applied = [] {
    hwy::GetChosenTarget().Update(hwy::SupportedTargets() & ~(best_allowed_target() - 1));
    return true;
  }();
}

}  // namespace pucchsim::simd
