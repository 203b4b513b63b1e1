#pragma once

#include "dsp/kernels.h"

/// The vector kernels of the time domain. channels/time_domain.cpp derives what they compute.
namespace pucchsim::simd {

/// Some paths within one FFT window, 0 <= u < 1. Path p has the gain g_0(u), where
///     g_m(u) = sum_i moments[(m + i) stride + p] (j 2 pi (u - 1/2))^i / i!,   for m + i <= terms.
struct WindowPaths {
  static constexpr int kMostTerms = 12;

  std::span<const float> delays;
  const ComplexLanes* moments = nullptr;
  size_t stride = 0;
  int terms = 0;
};

/// For a symbol that is on the air from `start` to `end`, plus each path's delay: integrals[p] is that of g_0 over the
/// part of the window that it covers, and at_ends[m stride + p] = (g_m(1) - g_m(0)) / j, each only if it covers that
/// end.
void gate_gains(const WindowPaths& paths, const RealLanes& start, const RealLanes& end, Elements integrals,
                Elements at_ends);

/// out[m stride + p] = g_m(time + delay) / j if that lies within the window, and else 0.
void edge_gains(const WindowPaths& paths, const RealLanes& time, Elements out);

/// out[k] += in[k] sum_p steering[k stride + p] gains[p], for a multiple of 6 rows.
void add_paths(ConstElements in, const std::complex<float>* steering, size_t stride, ConstElements gains, Elements out);

/// out[q] += sum_k in[k] diagonals[k - q + out.size() - 1], for a multiple of 6 rows of `out`.
void add_convolved(ConstElements in, std::span<const float> diagonals, Elements out);

/// A one-pole filter.
struct Pole {
  static constexpr size_t kSideBySide = 6;

  float decay = 0;
  float weight = 0;
};

/// `count` times: *out += sum_i weight_i state_i, then state_i = decay_i state_i + *in, and both pointers take their
/// step. The poles are a multiple of Pole::kSideBySide.
void run_poles(std::span<const Pole> poles, Elements states, int count, const ComplexLanes* in, int in_step,
               ComplexLanes* out, int out_step);

}  // namespace pucchsim::simd
