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
  check_rows(ElementBuffer{{simd::energy(a), simd::distance(a, b)}}, [&](int, int i) {
    return sum(15, [&](int k) { return Complex(std::norm(a[k].at(i)), std::norm(a[k].at(i) - b[k].at(i))); });
  });
  const ComplexMatrix matrix(7, 5, [](int r, int c) { return Complex(r - c, 0.1 * r * c); });
  ElementBuffer out(21);
  simd::matrix_product(Coefficients(matrix), a, out);
  check_rows(out,
             [&](int k, int i) { return sum(5, [&](int c) { return matrix(k / 3, c) * a[3 * c + k % 3].at(i); }); });
  out.resize(18);
  fft(a, out, FftDirection::inverse);
  check_rows(out, [&](int n, int i) { return sum(15, [&](int k) { return a[k].at(i) * phasor(k * n / 18.0); }); });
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
