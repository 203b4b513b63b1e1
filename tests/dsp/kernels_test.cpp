#include "dsp/kernels.h"

#include <catch2/catch.hpp>

#include "dsp/cholesky.h"
#include "dsp/fft.h"
#include "dsp/numerology.h"
#include "rows.h"

using namespace pucchsim;
using namespace pucchsim::test;

TEST_CASE("element-wise kernels equal plain arithmetic") {
  const ElementBuffer a = random_rows(7, 1);
  const ElementBuffer b = random_rows(7, 2);
  ElementBuffer out(7);
  simd::multiply(a, b, out);
  simd::conj_multiply_add(a, b, out);
  check_rows(out, [&](int k, int i) { return 2 * a[k].at(i).real() * b[k].at(i); });
  simd::conj_multiply(a, b, out);
  simd::multiply_add(a, a, out);
  check_rows(out, [&](int k, int i) { return std::conj(a[k].at(i)) * b[k].at(i) + a[k].at(i) * a[k].at(i); });
  simd::scale(a, b[0], out);
  simd::scale_add(b, a[1], out);
  simd::add_weighted(out, 3, a, out);
  check_rows(out, [&](int k, int i) { return a[k].at(i) * (b[0].at(i) + 3.0) + b[k].at(i) * a[1].at(i); });
}

TEST_CASE("summing kernels equal plain arithmetic") {
  const ElementBuffer a = random_rows(15, 1);
  const ElementBuffer b = random_rows(21, 2);
  check_rows(ElementBuffer{simd::dot(a, b)},
             [&](int, int i) { return sum(15, [&](int k) { return std::conj(a[k].at(i)) * b[k].at(i); }); });
  check_rows(ElementBuffer{simd::dot_every(4, a, b)},
             [&](int, int i) { return sum(4, [&](int k) { return std::conj(a[4 * k].at(i)) * b[4 * k].at(i); }); });
  check_rows(ElementBuffer{{simd::energy(a), simd::distance(a, b)}}, [&](int, int i) {
    return sum(15, [&](int k) { return Complex(std::norm(a[k].at(i)), std::norm(a[k].at(i) - b[k].at(i))); });
  });
}

TEST_CASE("the product of a real or complex matrix and blocks equals plain arithmetic") {
  const int columns = GENERATE(1, 5);
  const int block = GENERATE(1, 3, 12);
  const double imaginary = GENERATE(0.0, 0.1);
  const ComplexMatrix matrix(GENERATE(2, 7), columns,
                             [&](int r, int c) { return Complex(r - c, imaginary * r * (c + 1)); });
  const ElementBuffer in = random_rows(columns * block, 1);
  ElementBuffer out(matrix.rows() * block);
  simd::matrix_product(Coefficients(matrix), in, out);
  check_rows(out, [&](int k, int i) {
    return sum(columns, [&](int c) { return matrix(k / block, c) * in[block * c + k % block].at(i); });
  });
}

TEST_CASE("a batch's FFT is the plain sum, however its size splits") {
  const int size = GENERATE(1, 7, 12, 18, 24, 60, 108, 180, 400, 600, 768, 243, 500, 1024, 3240);
  const int given = size - GENERATE(0, 1) * (size / 6);
  const int sign = GENERATE(-1, 1);
  ElementBuffer in = random_rows(given, 1);
  simd::scale(in, broadcast(1 / std::sqrt(size)), in);
  ElementBuffer out(size);
  fft(in, out, sign < 0 ? FftDirection::forward : FftDirection::inverse);
  ComplexVector tones(size);
  for (int n = 0; n < size; ++n) tones[n] = phasor(1.0 * sign * n / size);
  check_rows(out, [&](int n, int i) { return sum(given, [&](int k) { return in[k].at(i) * tones[k * n % size]; }); });
}

TEST_CASE("Cholesky solves (u u^H + I) x = b as Sherman and Morrison do") {
  const ElementBuffer u = random_rows(5, 1);
  const ElementBuffer b = random_rows(5, 2);
  Cholesky system(5);
  for (int r = 0; r < 5; ++r) {
    for (int c = 0; c <= r; ++c) system.at(r, c) = u[r] * conj(u[c]);
  }
  system.factor(all_lanes(1.F));
  ElementBuffer x = b;
  system.solve(x);
  const RealLanes determinant = simd::energy(u) + 1.F;
  check_rows(x, [&](int k, int i) { return b[k].at(i) - u[k].at(i) * simd::dot(u, b).at(i) / double{determinant[i]}; });
  CHECK(system.log_determinant()[3] == Approx(std::log(determinant[3])));
}

TEST_CASE("prefix lengths are those of TS 38.211, in samples of a 2048-point FFT") {
  for (const auto& [scs_khz, long_prefix] : {std::pair{15, 160}, {30, 176}, {60, 208}, {120, 272}}) {
    const Carrier carrier{scs_khz, 52};
    const int period = 7 * scs_khz / 15;
    for (int symbol = -2 * period; symbol < 2 * period; ++symbol) {
      const double prefix = 2048 * (carrier.window_start(symbol) - carrier.symbol_start(symbol));
      CHECK(prefix == (symbol % period == 0 ? long_prefix : 144));
    }
    CHECK(carrier.symbol_start(kSymbolsPerSlot * carrier.slots_per_frame()) / carrier.scs_hz() == Approx(0.01));
  }
}

TEST_CASE("a kernel refuses arguments whose shapes do not fit") {
  ElementBuffer three(3);
  ElementBuffer two(2);
  CHECK_THROWS_WITH(simd::multiply(three, three, two), Catch::Contains("multiply"));
  CHECK_THROWS(simd::dot(three, two));
  CHECK_THROWS(simd::matrix_product(Coefficients(1, 2), three, two));
  CHECK_THROWS(simd::matrix_product(Coefficients(3, 2), two, two));
}

TEST_CASE("bits are compared up to their number, and DTX reads as zeros") {
  const std::vector<WordLanes> sent = {all_lanes(0xF000000FU), all_lanes(0b111U)};
  const std::vector<WordLanes> read = {all_lanes(0xF00000F1U), all_lanes(0b1001U)};
  simd::BitCounts counts;
  simd::compare_bits(sent, read, 34, each_lane([](int i) { return 1.F * (i % 2); }), 0, counts);
  for (int i = 0; i < kLanes; ++i) {
    CHECK(counts.ones[i] == 10);
    CHECK(counts.lost[i] == (i % 2 == 1 ? 4 : 10));
    CHECK(counts.gained[i] == (i % 2 == 1 ? 4 : 0));
  }
}
