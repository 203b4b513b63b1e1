#include "dsp/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

namespace pucchsim {
namespace {

std::mutex planner_mutex;  // FFTW's planner is not thread-safe

/// A plan with its own buffers. It is estimated, not timed, so the same input always gives the same bits.
struct Transform {
  Transform(int size, FftDirection direction) : in(fftw_alloc_complex(size)), out(fftw_alloc_complex(size)) {
    const std::scoped_lock lock(planner_mutex);
    const int sign = direction == FftDirection::forward ? FFTW_FORWARD : FFTW_BACKWARD;
    plan = fftw_plan_dft_1d(size, in, out, sign, FFTW_ESTIMATE);
  }
  ~Transform() {
    const std::scoped_lock lock(planner_mutex);
    fftw_destroy_plan(plan);
    fftw_free(in);
    fftw_free(out);
  }
  Transform(const Transform&) = delete;
  Transform& operator=(const Transform&) = delete;

  fftw_complex* in;
  fftw_complex* out;
  fftw_plan plan;
};

}  // namespace

void fft(std::span<const Complex> in, std::span<Complex> out, FftDirection direction) {
  thread_local std::map<std::pair<size_t, FftDirection>, Transform> transforms;
  const Transform& transform = transforms.try_emplace({out.size(), direction}, out.size(), direction).first->second;
  auto* input = reinterpret_cast<Complex*>(transform.in);
  std::fill(std::ranges::copy(in, input).out, input + out.size(), Complex());
  fftw_execute(transform.plan);
  std::copy_n(reinterpret_cast<const Complex*>(transform.out), out.size(), out.begin());
}

}  // namespace pucchsim
