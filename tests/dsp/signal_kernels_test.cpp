#include "dsp/signal_kernels.h"

#include "dsp/chirp_z.h"
#include "dsp/compressed_matrix.h"
#include "rows.h"

using namespace pucchsim;
using namespace pucchsim::test;

TEST_CASE("a look-up gives each trial its own row") {
  std::vector<simd::ShortColumn> columns(3);
  for (int n = 0; n < 3 * 32; ++n) {
    columns[n / 32].re[n % 32] = n;
    columns[n / 32].im[n % 32] = -n;
  }
  const IntLanes rows = each_lane([](int i) { return (31 + 13 * i) % 32; });
  ElementBuffer out(3);
  simd::look_up(columns, rows, out);
  check_rows(out, [&](int k, int i) { return Complex(1, -1) * (32.0 * k + rows[i]); });
}

TEST_CASE("cyclic shifts and ramps equal their phasors") {
  const ElementBuffer base = random_rows(24, 1);
  const ElementBuffer factors = random_rows(6, 2);
  const IntLanes shifts = each_lane([](int i) { return i % 12; });
  const auto hop = [](int l, int i) -> uint32_t { return (5 * l + 7 * i) % 12; };
  std::array<WordLanes, 2> hops{};
  for (int n = 0; n < 6 * kLanes; ++n)
    hops[n / kLanes / 4][n % kLanes] |= hop(n / kLanes, n % kLanes) << 8 * (n / kLanes % 4);
  ElementBuffer out(6 * 24);
  simd::shift_cyclically(base, factors, shifts, hops, out);
  check_rows(out, [&](int n, int i) {
    return factors[n / 24].at(i) * base[n % 24].at(i) * phasor(n % 24 * (shifts[i] + hop(n / 24, i)) / 12.0);
  });

  const Lanes<double> time = each_lane([](int i) { return 0.37 * i - 2; });
  out.resize(100);
  simd::phase_ramp(time, -1600, out);
  check_rows(out, [&](int k, int i) { return phasor((k - 1600) * time[i]); });
  check_rows(ElementBuffer{simd::rotation(time, 3000.3)}, [&](int, int i) { return phasor(3000.3 * time[i]); });
}

TEST_CASE("a faded signal is the sum of its modes") {
  const size_t modes = GENERATE(1, 2, 3, 4, 5);
  constexpr size_t kWidth = kCachedElements + 12;
  const ElementBuffer spectra = random_rows(5 * kWidth, 1);
  const ElementBuffer sent = random_rows(2 * kWidth, 2);
  const ElementBuffer before = random_rows(2 * kWidth, 3);
  const std::array<float, 10> weights = {0.5, -1, 0.25, 0.75, 0.1F, -0.3F, 0.2F, 0.6F, -0.4F, 0.9F};
  const auto gain = [&](int n, int i) {
    return sum(modes,
               [&](int t) { return double{weights[n / kWidth * modes + t]} * spectra[t * kWidth + n % kWidth].at(i); });
  };
  ElementBuffer out(2 * kWidth);
  ElementBuffer gains(2 * kWidth);
  const simd::ChannelRows channel{weights.data(), 2, modes, spectra.data(), kWidth};
  simd::add_faded(channel, kWidth, sent.data(), before.data(), out.data(), gains.data());
  check_rows(gains, gain);
  check_rows(out, [&](int n, int i) { return before[n].at(i) + gain(n, i) * sent[n].at(i); });
  simd::add_faded(channel, kWidth, sent.data(), nullptr, out.data(), nullptr);
  check_rows(out, [&](int n, int i) { return gain(n, i) * sent[n].at(i); });
}

TEST_CASE("despreading adds symbols, and its contrasts hold the rest of their energy") {
  Grid received(2, 5, 12);
  copy(random_rows(120, 1), received.all());
  const ElementBuffer reference = random_rows(60, 2);
  const std::array symbols = {0, 2, 3};
  const auto z = [&](int a, int n, int k, int i) {
    return std::conj(reference[12 * symbols[n] + k].at(i)) * received.at(a, symbols[n])[k].at(i);
  };
  ElementBuffer sums(24);
  ElementBuffer contrasts(48);
  RealLanes energy{};
  simd::add_despread(symbols, reference.data(), received, {{sums.data(), 2}, {contrasts.data(), 4}}, energy);
  check_rows(sums,
             [&](int row, int i) { return sum(3, [&](int n) { return z(row % 2, n, row / 2, i); }) / std::sqrt(3); });
  for (int row = 0; row < 24; ++row) {
    const double kept =
        std::norm(sums[row].at(5)) + std::norm(contrasts[2 * row].at(5)) + std::norm(contrasts[2 * row + 1].at(5));
    CHECK(kept == Approx(sum(3, [&](int n) { return std::norm(z(row % 2, n, row / 2, 5)); }).real()));
  }
  CHECK(energy[5] == Approx(sum(72, [&](int n) {
                              return std::norm(received.at(n / 36, symbols[n / 12 % 3])[n % 12].at(5));
                            }).real()));

  ElementBuffer folded(8);
  simd::add_despread(symbols, reference.data(), received, {{folded.data(), 2}, {}, 4}, energy);
  check_rows(folded, [&](int row, int i) { return sum(3, [&](int n) { return sums[row + 8 * n].at(i); }); });
}

TEST_CASE("despread symbols are added or filtered, as in plain arithmetic") {
  const ElementBuffer reference = random_rows(48, 1);
  const ElementBuffer received = random_rows(48, 2);
  const auto z = [&](int n, int i) { return std::conj(reference[n].at(i)) * received[n].at(i); };
  ElementBuffer out(12);
  simd::sum_despread(std::array{1, 3}, reference, received, out);
  check_rows(out, [&](int k, int i) { return z(12 + k, i) + z(36 + k, i); });

  const auto filter = [](int row, int k) { return phasor((k - 5.5) * row / 17) / 4.0; };
  const int rows = GENERATE(3, 5);
  out.resize(4 * rows);
  simd::despread_product(Coefficients(rows, 6, filter), reference, received, out);
  check_rows(
      out, [&](int n, int i) { return sum(12, [&](int k) { return filter(n % rows, k) * z(n / rows * 12 + k, i); }); });
}

TEST_CASE("the errors of an estimate are added at the given places alone") {
  const ElementBuffer truth = random_rows(6, 1);
  const ElementBuffer estimate = random_rows(6, 2);
  const std::array places = {0, 2, 5};
  ComplexLanes sums = broadcast({1, 2});
  simd::add_errors(places, truth, estimate, sums.re, sums.im);
  check_rows({&sums, 1}, [&](int, int i) {
    return Complex(1, 2) + sum(3, [&](int n) {
             const Complex h = truth[places[n]].at(i);
             return Complex(std::norm(h - estimate[places[n]].at(i)), std::norm(h));
           });
  });
}

TEST_CASE("planes are combined and modes filtered, as in plain arithmetic") {
  const ElementBuffer weights = random_rows(15, 1);
  const ElementBuffer in = random_rows(24, 2);
  ElementBuffer out(40);
  const RealLanes energy = simd::combine_planes(weights, 3, all_lanes(0.5F), in, 8, 8, out);
  for (int i = 0; i < kLanes; ++i) CHECK(energy[i] == Approx(simd::energy(out)[i]));
  check_rows(out, [&](int n, int i) {
    return 0.5 * sum(3, [&](int b) { return weights[n / 8 * 3 + b].at(i) * in[8 * b + n % 8].at(i); });
  });
  const std::array<float, 2> factors = {2, 3};
  const std::array<float, 2> powers = {1, 5};
  out.resize(2);
  simd::wiener_filter(ConstElements(in).first(2), factors, powers, each_lane([](int i) { return 0.5F * i; }), out);
  check_rows(out, [&](int k, int i) { return in[k].at(i) * (factors[k] / (powers[k] + 0.5 * i)); });
}

TEST_CASE("the chirp-z transform gives the plain sums") {
  const auto [inputs, outputs] = GENERATE(table<int, int>({{1, 1}, {100, 29}, {130, 255}, {1200, 845}}));
  const double first = -0.0176;
  const double step = 0.993 / (8 * inputs);
  const double gain = 1 / std::sqrt(inputs);
  const ElementBuffer in = random_rows(inputs, 1);
  ElementBuffer out(outputs);
  ChirpZ(inputs, outputs, first, step, gain).apply(in, out);
  std::vector<std::array<Complex, kLanes>> sums(outputs);
  for (int r = 0; r < outputs; ++r) {
    for (int k = 0; k < inputs; ++k) {
      const Complex weight = gain * phasor(k * (first + r * step));
      for (int i = 0; i < kLanes; ++i) sums[r][i] += weight * in[k].at(i);
    }
  }
  check_rows(out, [&](int r, int i) { return sums[r][i]; });
}

TEST_CASE("a compressed matrix and its adjoint give the plain products, whatever its form") {
  const auto [rows, columns] = GENERATE(table<int, int>(
      {{12, 3}, {36, 42}, {48, 11}, {49, 11}, {306, 40}, {700, 70}, {1620, 150}, {70, 700}, {650, 610}}));
  // One delay in each column is mirrored. Two are only smooth, and a bend is neither.
  const auto [echo, bend] = GENERATE(table<double, double>({{0, 0}, {0.5, 0}, {0, 1}}));
  const auto element = [step = 0.09 / std::min(rows, columns), echo = echo, bend = bend](double r, double c) {
    return phasor(r * c * step + 0.3 * c + bend * std::sqrt(r * r * c + 7 * c)) + echo * phasor(r * step + 0.1 * c * c);
  };
  const ComplexMatrix matrix(rows, columns,
                             [&, size = rows + columns](int r, int c) { return element(r, c) / std::sqrt(size); });
  const CompressedMatrix compressed(matrix);
  for (const bool is_adjoint : {false, true}) {
    const ComplexMatrix plain = is_adjoint ? adjoint(matrix) : matrix;
    const ElementBuffer in = random_rows(plain.columns(), 1);
    ElementBuffer out(plain.rows());
    (is_adjoint ? compressed.adjoint() : compressed).apply(in, out);
    check_rows(out,
               [&](int r, int i) { return sum(plain.columns(), [&](int c) { return plain(r, c) * in[c].at(i); }); });
  }
}

TEST_CASE("projecting out some of a Fourier basis leaves the others' parts") {
  constexpr int kSize = 8;
  const int count = GENERATE(1, 2, 3, 7);
  const auto tone = [](int v, int k, int i) { return phasor((v + i) * k / 8.0) / std::sqrt(kSize); };
  ElementBuffer basis(count * kSize);
  for (int n = 0; n < basis.size() * kLanes; ++n)
    basis[n / kLanes].set(n % kLanes, std::complex<float>(tone(n / kLanes / kSize, n / kLanes % kSize, n % kLanes)));
  const ElementBuffer in = random_rows(kSize, 1);
  ElementBuffer out(kSize);
  simd::project_out(in, basis, out);
  check_rows(out, [&](int k, int i) {
    return sum(kSize - count, [&](int v) {
      return tone(count + v, k, i) * sum(kSize, [&](int n) { return std::conj(tone(count + v, n, i)) * in[n].at(i); });
    });
  });
}
