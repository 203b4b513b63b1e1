#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "dsp/complex.h"

/// Before a function that passes Lanes to the kernels in every batch: compiles it for the wider registers too. A kernel
/// that loads in one piece what was stored in four has to wait for it. The results are the same.
#ifdef PUCCHSIM_HAS_CLONES
#define PUCCHSIM_WIDE [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define PUCCHSIM_WIDE
#endif

namespace pucchsim {

/// Trials are simulated in batches, one trial in each lane of a vector. Lanes never mix, so a result does not depend
/// on the width of the processor's registers. The number is part of the random addressing.
inline constexpr int kLanes = 16;

/// One value for each trial of a batch.
template <typename T>
struct alignas(64) Lanes : std::array<T, kLanes> {};

using RealLanes = Lanes<float>;
using IntLanes = Lanes<int32_t>;
using WordLanes = Lanes<uint32_t>;

/// The lanes value(0), value(1), ...
template <typename Function>
auto each_lane(Function value) {
  Lanes<decltype(value(0))> lanes;
  for (int i = 0; i < kLanes; ++i) lanes[i] = value(i);
  return lanes;
}

template <typename T>
Lanes<T> all_lanes(T value) {
  return each_lane([value](int) { return value; });
}

/// `a` in the trials where `mask` is not 0, and else `b`.
template <typename T>
Lanes<T> select(const IntLanes& mask, const Lanes<T>& a, const Lanes<T>& b) {
  return each_lane([&](int i) { return mask[i] != 0 ? a[i] : b[i]; });
}

inline RealLanes operator+(const RealLanes& a, const RealLanes& b) {
  return each_lane([&](int i) { return a[i] + b[i]; });
}
inline RealLanes operator-(const RealLanes& a, const RealLanes& b) {
  return each_lane([&](int i) { return a[i] - b[i]; });
}
inline RealLanes operator*(const RealLanes& a, const RealLanes& b) {
  return each_lane([&](int i) { return a[i] * b[i]; });
}
inline RealLanes operator/(const RealLanes& a, const RealLanes& b) {
  return each_lane([&](int i) { return a[i] / b[i]; });
}
inline RealLanes operator+(const RealLanes& a, float b) {
  return each_lane([&](int i) { return a[i] + b; });
}
inline RealLanes operator*(const RealLanes& a, float b) {
  return each_lane([&](int i) { return a[i] * b; });
}
inline RealLanes operator/(float a, const RealLanes& b) {
  return each_lane([&](int i) { return a / b[i]; });
}
inline RealLanes at_least(const RealLanes& a, const RealLanes& floor) {
  return each_lane([&](int i) { return a[i] > floor[i] ? a[i] : floor[i]; });
}
inline RealLanes at_least(const RealLanes& a, float floor) {
  return at_least(a, all_lanes(floor));
}
inline bool any_above(const RealLanes& a, float limit) {
  int32_t count = 0;
  for (const float value : a) count += value > limit ? 1 : 0;
  return count > 0;
}
inline bool operator==(const IntLanes& a, const IntLanes& b) {
  int32_t differences = 0;
  for (int i = 0; i < kLanes; ++i) differences |= a[i] ^ b[i];
  return differences == 0;
}
inline RealLanes square_root(const RealLanes& a) {
  return each_lane([&](int i) { return std::sqrt(a[i]); });
}

/// One complex value for each trial: an element of a batch.
struct ComplexLanes {
  RealLanes re{};
  RealLanes im{};

  Complex at(int lane) const { return {re[lane], im[lane]}; }
  void set(int lane, std::complex<float> value) {
    re[lane] = value.real();
    im[lane] = value.imag();
  }
};

inline ComplexLanes broadcast(Complex value) {
  return {all_lanes<float>(value.real()), all_lanes<float>(value.imag())};
}
inline ComplexLanes operator+(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.re + b.re, a.im + b.im};
}
inline ComplexLanes operator-(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.re - b.re, a.im - b.im};
}
inline ComplexLanes operator*(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
inline ComplexLanes operator*(const ComplexLanes& a, const RealLanes& b) {
  return {a.re * b, a.im * b};
}
inline ComplexLanes operator*(const ComplexLanes& a, float b) {
  return {a.re * b, a.im * b};
}
inline ComplexLanes conj(const ComplexLanes& a) {
  return {a.re, a.im * -1.F};
}
inline RealLanes norm(const ComplexLanes& a) {
  return a.re * a.re + a.im * a.im;
}

using ElementBuffer = std::vector<ComplexLanes>;
using Elements = std::span<ComplexLanes>;
using ConstElements = std::span<const ComplexLanes>;

inline void clear(Elements rows) {
  std::fill(rows.begin(), rows.end(), ComplexLanes{});
}

inline void copy(ConstElements from, Elements to) {
  std::copy(from.begin(), from.end(), to.begin());
}

}  // namespace pucchsim
