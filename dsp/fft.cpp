#include "dsp/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>

#include "dsp/kernels.h"

namespace pucchsim {
namespace {

std::mutex planner_mutex;  // FFTW's planner is not thread-safe

/// FFTW transforms the trials of a batch side by side only where it has straight code for the size. So a size is split
/// into such factors if they can be coprime: it is then a transform in several dimensions (Good, 1958).
std::vector<int> coprime_factors(int size) {
  std::vector<int> factors;
  int rest = size;
  for (const int factor : {128, 64, 32, 20, 16, 15, 12, 25, 9, 8, 5, 4, 3, 2}) {
    if (rest % factor != 0 || std::gcd(factor, rest / factor) > 1) continue;
    factors.push_back(factor);
    rest /= factor;
  }
  return rest == 1 && size > 1 ? factors : std::vector{size};
}

/// The factor to take out first, of a size with a higher power of 2, 3 or 5 than those have; else 1.
int first_radix(int size) {
  if (size % 27 == 0) return 3;
  if (size % 125 == 0) return 5;
  return size % 512 == 0 ? 4 : size % 256 == 0 ? 2 : 1;
}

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
      const std::vector<int> factors = coprime_factors(size);
      place_rows(size, factors);
      plan = fftwf_plan_many_dft(factors.size(), factors.data(), kLanes, in.get(), nullptr, kLanes, 1, out.get(),
                                 nullptr, kLanes, 1, sign, FFTW_ESTIMATE);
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

  void place_rows(int size, const std::vector<int>& factors) {
    in_places.resize(size);
    out_places.resize(size);
    for (int n = 0; n < size; ++n) {
      int input = 0;
      for (int stride = size; const int factor : factors) {
        stride /= factor;
        input += n / stride % factor * (size / factor);
        out_places[n] += n % factor * stride;
      }
      in_places[input % size] = n;
    }
  }

  size_t values;
  std::vector<int> in_places;  ///< of a batch's rows in the buffers
  std::vector<int> out_places;
  std::unique_ptr<Pair, void (*)(void*)> in;
  std::unique_ptr<Pair, void (*)(void*)> out;
  std::conditional_t<kBatch, fftwf_plan, fftw_plan> plan;
};

/// A step of Cooley and Tukey (1965): the transforms of every radix-th element are turned, and then combined.
struct Split {
  Split(int size, FftDirection direction) : radix(first_radix(size)), parts(size) {
    const double sign = direction == FftDirection::forward ? -1 : 1;
    twiddles = Coefficients(radix, size / radix, [&](int r, int k) { return phasor(sign * r * k / size); });
    butterfly = Coefficients(radix, radix, [&](int r, int c) { return phasor(sign * r * c / radix); });
  }

  int radix;
  Coefficients twiddles;
  Coefficients butterfly;
  ElementBuffer parts;
};

template <typename Plan>
Plan& of_this_thread(int size, FftDirection direction) {
  thread_local std::map<std::pair<int, FftDirection>, Plan> plans;
  return plans.try_emplace({size, direction}, size, direction).first->second;
}

/// Of in[0], in[stride], ...
void fft_of_every(int stride, ConstElements in, Elements out, FftDirection direction) {
  if (first_radix(out.size()) == 1) {
    const auto& transform = of_this_thread<Transform<float>>(out.size(), direction);
    auto* input = reinterpret_cast<float*>(transform.in.get());
    if (in.size() <= (out.size() - 1) * stride) std::fill_n(input, 2 * transform.values, 0.F);
    simd::interleave(stride, in, transform.in_places, input);
    fftwf_execute(transform.plan);
    return simd::deinterleave(reinterpret_cast<const float*>(transform.out.get()), transform.out_places, out);
  }
  Split& split = of_this_thread<Split>(out.size(), direction);
  const size_t length = split.twiddles.columns();
  for (int r = 0; r < split.radix; ++r) {
    const Elements part = Elements(split.parts).subspan(r * length, length);
    fft_of_every(stride * split.radix, in.subspan(std::min<size_t>(r * stride, in.size())), part, direction);
    if (r > 0) simd::turn(part, {&split.twiddles(r, 0), length}, part);
  }
  simd::matrix_product(split.butterfly, split.parts, out);
}

}  // namespace

void fft(std::span<const Complex> in, std::span<Complex> out, FftDirection direction) {
  const auto& transform = of_this_thread<Transform<double>>(out.size(), direction);
  auto* input = reinterpret_cast<Complex*>(transform.in.get());
  std::fill(std::ranges::copy(in, input).out, input + out.size(), Complex());
  fftw_execute(transform.plan);
  std::copy_n(reinterpret_cast<const Complex*>(transform.out.get()), out.size(), out.begin());
}

void fft(ConstElements in, Elements out, FftDirection direction) {
  fft_of_every(1, in, out, direction);
}

int fast_fft_size(int size) {
  int power = 1;
  while (4 * power < size) power *= 2;
  return 3 * power >= size ? 3 * power : 4 * power;
}

}  // namespace pucchsim
