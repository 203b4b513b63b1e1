#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

namespace pucchsim {

using Complex = std::complex<double>;
using ComplexVector = std::vector<Complex>;

inline constexpr double kPi = std::numbers::pi;

/// exp(j 2 pi turns)
inline Complex phasor(double turns) {
  return std::polar(1.0, 2 * kPi * (turns - std::round(turns)));
}

/// sin(pi x) / (pi x)
inline double sinc(double x) {
  return x == 0 ? 1 : std::sin(kPi * x) / (kPi * x);
}

inline double to_db(double power) {
  return 10 * std::log10(power);
}

inline double from_db(double db) {
  return std::pow(10.0, db / 10);
}

}  // namespace pucchsim
