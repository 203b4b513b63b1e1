#include "dsp/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

#include "dsp/kernels.h"

namespace pucchsim {
namespace {

std::mutex planner_mutex;  // FFTW's planner is not thread-safe

/// A plan with its own buffers, for one sequence in double precision or a batch in single precision.
/// It is estimated, not timed, so the same input always gives the same bits.
template <typename Real>
struct Transform {
  static constexpr bool kBatch = std::is_same_v<Real, float>;
  using Pair = Real[2];

  Transform(int size, FftDirection direction)
      : values(size * (kBatch ? kLanes : 1)),
        in(static_cast<Pair*>(fftw_malloc(values * sizeof(Pair))), fftw_free),
        out(static_cast<Pair*>(fftw_malloc(values * sizeof(Pair))), fftw_free) {
    const std::scoped_lock lock(planner_mutex);
    const int sign = direction == FftDirection::forward ? FFTW_FORWARD : FFTW_BACKWARD;
    if constexpr (kBatch) {
      plan = fftwf_plan_many_dft(1, &size, kLanes, in.get(), nullptr, kLanes, 1, out.get(), nullptr, kLanes, 1, sign,
                                 FFTW_ESTIMATE);
    } else {
      plan = fftw_plan_dft_1d(size, in.get(), out.get(), sign, FFTW_ESTIMATE);
    }
  }
  ~Transform() {
    const std::scoped_lock lock(planner_mutex);
    if constexpr (kBatch) {
      fftwf_destroy_plan(plan);
    } else {
      fftw_destroy_plan(plan);
    }
  }
  Transform(const Transform&) = delete;
  Transform& operator=(const Transform&) = delete;

  static const Transform& of_this_thread(int size, FftDirection direction) {
    thread_local std::map<std::pair<int, FftDirection>, Transform> transforms;
    return transforms.try_emplace({size, direction}, size, direction).first->second;
  }

  size_t values;
  std::unique_ptr<Pair, void (*)(void*)> in;
  std::unique_ptr<Pair, void (*)(void*)> out;
  std::conditional_t<kBatch, fftwf_plan, fftw_plan> plan;
};

}  // namespace

void fft(std::span<const Complex> in, std::span<Complex> out, FftDirection direction) {
  const auto& transform = Transform<double>::of_this_thread(out.size(), direction);
  auto* input = reinterpret_cast<Complex*>(transform.in.get());
  std::fill(std::ranges::copy(in, input).out, input + out.size(), Complex());
  fftw_execute(transform.plan);
  std::copy_n(reinterpret_cast<const Complex*>(transform.out.get()), out.size(), out.begin());
}

void fft(ConstElements in, Elements out, FftDirection direction) {
  const auto& transform = Transform<float>::of_this_thread(out.size(), direction);
  auto* input = reinterpret_cast<float*>(transform.in.get());
  simd::interleave(in, input);
  std::fill(input + 2 * kLanes * in.size(), input + 2 * transform.values, 0.F);
  fftwf_execute(transform.plan);
  simd::deinterleave(reinterpret_cast<const float*>(transform.out.get()), out);
}

int fast_fft_size(int size) {
  int power = 1;
  while (4 * power < size) power *= 2;
  return 3 * power >= size ? 3 * power : 4 * power;
}

}  // namespace pucchsim
