// Q = z^H D z, with D = -1 on the first half and +1 on the second, has the moment-generating function
//     M(s) = det(I - s C D)^-branches,   and   P(Q > 0) = (1 / 2 pi j) integral of M(s) / s along Re s = c > 0.
// The line goes through the saddle point, and s = c (1 + j tan theta) makes the integral a short and smooth one
// (Biglieri, Caire, Taricco and Ventura-Traveset, Electronics Letters 32(3), 1996).
#include "sim/studies/pairs/quadratic_form.h"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace pucchsim {
namespace {

/// The coefficients of det(I - s C D), from the power 0 up, by the recursion of Faddeev and LeVerrier. Its small
/// products are spelt out, since all threads are here at once and the BLAS lets in only one.
std::vector<double> determinant_polynomial(const ComplexMatrix& covariance) {
  const int size = covariance.rows();
  std::vector<double> coefficients = {1};
  ComplexMatrix power(size, size);
  for (int order = 1; order <= size; ++order) {
    for (int i = 0; i < size; ++i) power(i, i) += coefficients.back();
    power = ComplexMatrix(size, size, [&](int r, int c) {
      Complex sum;
      for (int k = 0; k < size; ++k) sum += covariance(r, k) * (2 * k < size ? -power(k, c) : power(k, c));
      return sum;
    });
    double trace = 0;
    for (int i = 0; i < size; ++i) trace += power(i, i).real();
    coefficients.push_back(-trace / order);
  }
  return coefficients;
}

/// Where M(s) / s is least, before its first pole. Newton's steps on the convex logarithm are kept within the radius
/// that is free of poles, which the same derivatives bound.
double saddle_point(const std::vector<double>& polynomial, int branches) {
  double s = 0;
  for (int step = 0; step < 60; ++step) {
    double value = 0;
    double slope = 0;
    double half_bend = 0;
    for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term) {
      half_bend = half_bend * s + slope;
      slope = slope * s + value;
      value = value * s + *term;
    }
    const double first = -slope / value;                          // sum 1 / (pole - s)
    const double second = first * first - 2 * half_bend / value;  // sum 1 / (pole - s)^2
    const double reach = 0.7 / std::sqrt(second);
    const double newton = s == 0 ? reach : (1 / s - branches * first) / (branches * second + 1 / (s * s));
    s += std::clamp(newton, -s / 2, reach);
    if (std::abs(newton) < 0.05 * s) break;
  }
  return s;
}

/// The error rate among orthogonal hypotheses in Rayleigh fading, where the sent one has `gain` times the others'
/// power.
double square_law_error(int rivals, int branches, double gain) {
  const auto lost_at = [=](double energy) {
    const double density = boost::math::gamma_p_derivative(branches, energy / gain) / gain;
    return density * (1 - std::pow(boost::math::gamma_p(branches, energy), rivals));
  };
  return boost::math::quadrature::gauss_kronrod<double, 15>::integrate(lost_at, 0.0, 2.0 * branches + 30, 10, 1e-6);
}

}  // namespace

double second_half_wins(const ComplexMatrix& covariance, int branches) {
  const std::vector<double> polynomial = determinant_polynomial(covariance);
  const double c = saddle_point(polynomial, branches);
  const auto integrand = [&](double theta) {
    const double tangent = std::tan(theta);
    Complex determinant;
    for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term)
      determinant = determinant * Complex(c, c * tangent) + *term;
    const Complex moment = std::pow(std::conj(determinant) / std::norm(determinant), branches);
    return moment.real() + tangent * moment.imag();
  };
  return std::clamp(boost::math::quadrature::gauss<double, 20>::integrate(integrand, 0.0, kPi / 2) / kPi, 0.0, 1.0);
}

double union_weight(int rivals, int branches) {
  if (rivals == 1) return 1;
  double gain = 1;
  while (square_law_error(rivals, branches, gain) > 0.02) gain *= 1.2;
  const double ratio = square_law_error(rivals, branches, gain) / square_law_error(1, branches, gain);
  return (ratio - std::sqrt(rivals)) / (rivals - std::sqrt(rivals));
}

}  // namespace pucchsim
