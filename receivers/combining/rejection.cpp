#include "receivers/combining/rejection.h"

#include <utility>

#include "dsp/signal_kernels.h"

namespace pucchsim {

PUCCHSIM_WIDE ComplexLanes Residual::product(const Region& region, int a, int b) const {
  const auto dot = [&](ConstElements x, ConstElements y) {
    return a == b ? ComplexLanes{simd::energy(x), {}} : simd::dot(x, y);
  };
  const int at_once = region.subcarriers == samples.subcarriers() ? region.symbols : 1;
  const auto part = [&](int antenna, int l) {
    return samples.at(antenna, region.first_symbol + l, at_once)
        .subspan(region.first_subcarrier, at_once * region.subcarriers);
  };
  ComplexLanes sum;
  for (int l = 0; l < region.symbols; l += at_once) sum = sum + dot(part(a, l), part(b, l));
  if (signal == nullptr) return sum;
  constexpr float kRounding = 2e-6F;  // on the diagonal, it keeps the difference positive definite
  return sum * (a == b ? 1 + kRounding : 1) -
         dot(signal->at(a, region.first_symbol, region.symbols), signal->at(b, region.first_symbol, region.symbols));
}

PUCCHSIM_WIDE void AntennaCovariance::estimate(const Residual& residual, const Region& region) {
  samples_ = residual.worth * region.elements();
  level_ = {};
  for (int a = 0; a < antennas_; ++a) {
    for (int b = 0; b <= a; ++b) matrix_.at(a, b) = residual.product(region, b, a) * (1 / samples_);
    level_ = level_ + matrix_.at(a, a).re * (1.F / antennas_);
  }

  // A strong interferer hardly moves the harmonic mean of the eigenvalues, which for white noise is its power times
  // 1 - antennas / samples. That needs enough samples; with fewer, the arithmetic mean stands in.
  floor_ = at_least(level_ * 1e-5F, 1e-25F);
  if (samples_ < 2 * antennas_) return;
  matrix_.factor(floor_);
  clear(weights_.all());
  for (int a = 0; a < antennas_; ++a) weights_.at(0, a)[a] = broadcast(1);
  matrix_.whiten(weights_.all(), antennas_, antennas_);
  level_ = antennas_ / (1 - antennas_ / samples_) / simd::energy(weights_.all());
}

// Few samples underrate the weakest directions, so the diagonal loading is in proportion to antennas / samples.
void AntennaCovariance::whiten(Grid& grid, const Region& region) {
  matrix_.factor(at_least(level_ * (0.5F * antennas_ / samples_), floor_));
  for (int l = region.first_symbol; l < region.first_symbol + region.symbols; ++l) {
    matrix_.whiten(grid.all().subspan(l * grid.subcarriers() + region.first_subcarrier), grid.plane(0).size(),
                   region.subcarriers);
  }
}

// The eigenvalues of white noise reach (1 + sqrt(ratio))^2 times their mean (Marchenko and Pastur, 1967).
float Rejection::edge_over_level() const {
  const float ratio = std::min(antennas_ / samples_, samples_ / antennas_);
  return std::max(2.F, (1 + std::sqrt(ratio)) * (1 + std::sqrt(ratio)));
}

PUCCHSIM_WIDE ComplexLanes Rejection::invert(const RealLanes& edge) {
  const RealLanes scale = 1.F / edge;
  for (int a = 0; a < antennas_; ++a) {
    for (int b = 0; b < antennas_; ++b) {
      const ComplexLanes r = (a >= b ? matrix_.at(a, b) : conj(matrix_.at(b, a))) * scale;
      weights_.at(0, a)[b] = a == b ? ComplexLanes{all_lanes(1.F), r.re} : ComplexLanes{r.im * -1.F, r.re};
    }
  }
  // Gauss and Jordan's inversion in place. The matrix's Hermitian part is I, so it needs no pivoting.
  for (int a = 0; a < antennas_; ++a) {
    const Elements row = weights_.at(0, a);
    const ComplexLanes pivot = std::exchange(row[a], broadcast(1));
    simd::scale(row, conj(pivot) * (1.F / norm(pivot)), row);
    for (int b = 0; b < antennas_; ++b) {
      if (b != a) simd::scale_add(row, std::exchange(weights_.at(0, b)[a], {}) * -1.F, weights_.at(0, b));
    }
  }
  ComplexLanes trace;
  for (int a = 0; a < antennas_; ++a) trace = trace + weights_.at(0, a)[a];
  return trace;
}

// The trace of W is sum g - j sum g p / edge over the eigenvalues p. So it gives the mean of those that are kept. With
// more antennas than samples, the eigenvalues that are zero do not count, and the others are that much larger.
PUCCHSIM_WIDE RealLanes Rejection::find_noise(bool is_averaged) {
  const int passes = (samples_ < 2 * antennas_ ? 3 : 1) + (is_averaged && samples_ < 4 * antennas_ ? 1 : 0);
  RealLanes level = level_;
  for (int pass = 0; pass < passes; ++pass) {
    const RealLanes edge = at_least(level * edge_over_level(), floor_);
    const ComplexLanes trace = invert(edge);
    const RealLanes kept = at_least(trace.re + -std::max(antennas_ - samples_, 0.F), 0.1F);
    level = at_least(trace.im * -1.F * edge / kept, floor_);
  }
  return level * std::min(samples_ / antennas_, 1.F);
}

PUCCHSIM_WIDE void Rejection::set_weights(const RealLanes& noise_power, const RealLanes& ignored) {
  noise_power_ = noise_power;
  edge_ = at_least(noise_power * (edge_over_level() * std::max(antennas_ / samples_, 1.F)), at_least(ignored, floor_));
  trace_ = invert(edge_);
  gain_ = square_root((1 + 1 / (edge_over_level() * edge_over_level())) / noise_power);
}

PUCCHSIM_WIDE Rejection::Shares Rejection::shares_of(ConstElements vector) const {
  RealLanes kept{};
  RealLanes rejected_power = trace_.im * edge_;
  for (int a = 0; a < antennas_; ++a) {
    ComplexLanes sum;
    for (int b = 0; b < antennas_; ++b) sum = sum + weights_.at(0, a)[b] * vector[b];
    kept = kept + norm(sum);
    rejected_power = rejected_power + matrix_.at(a, a).re;
  }
  const RealLanes directions = trace_.re * -1.F + static_cast<float>(antennas_);
  return {kept / noise_power_, (simd::energy(vector) - kept) * directions / at_least(rejected_power, floor_),
          directions};
}

// The matrix of the gains g is (W + W^H) / 2, and its product with R is j edge (W - W^H) / 2.
PUCCHSIM_WIDE void Rejection::spare(const IntLanes& trials) {
  for (int a = 0; a < antennas_; ++a) {
    for (int b = 0; b <= a; ++b) {
      const ComplexLanes& w = weights_.at(0, a)[b];
      const ComplexLanes adjoint = conj(weights_.at(0, b)[a]);
      const ComplexLanes odd = (w - adjoint) * (edge_ * 0.5F);
      shrunk_.at(a, b) = (w + adjoint) * (noise_power_ * 0.5F) + matrix_.at(a, b) + ComplexLanes{odd.im, odd.re * -1.F};
    }
  }
  shrunk_.factor(floor_);
  clear(whitening_.all());
  for (int a = 0; a < antennas_; ++a) whitening_.at(0, a)[a] = broadcast(1);
  shrunk_.whiten(whitening_.all(), antennas_, antennas_);
  const auto choose = [&](const RealLanes& spared, RealLanes& value) {
    value = each_lane([&](int i) { return trials[i] != 0 ? spared[i] : value[i]; });
  };
  choose(all_lanes(1.F), gain_);
  for (size_t n = 0; n < weights_.all().size(); ++n) {
    choose(whitening_.all()[n].re, weights_.all()[n].re);
    choose(whitening_.all()[n].im, weights_.all()[n].im);
  }
}

RealLanes Rejection::apply(const Grid& in, const Region& region, int l, Grid& out) const {
  const size_t first = &in.at(0, l)[region.first_subcarrier] - in.all().data();
  return simd::combine_planes(weights_.all(), antennas_, gain_, in.all().subspan(first), in.all().size() / antennas_,
                              region.subcarriers, out.all().subspan(first));
}

}  // namespace pucchsim
