#include "dsp/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/simd/products.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pucchsim::simd::HWY_NAMESPACE {

/// The last two leave out a half of the matrix, as the conjugate mirror image of the other.
enum class Form { complex, real, mirrored_columns, mirrored_rows };

/// kCount rows at once, which share each load of the input. Few rows keep the products of the weights' real and
/// imaginary parts apart, so that no sum waits for the one before it. Their difference is the mirrored row.
template <Form form, int kCount, typename Input>
HWY_INLINE void product_rows(const Coefficients& matrix, int first, Input input, size_t block, Elements out) {
  constexpr bool kApart = (kCount <= 3 && form != Form::real) || form == Form::mirrored_rows;
  const size_t columns = matrix.columns();
  const auto* weights = reinterpret_cast<const float*>(&matrix(first, 0));
  for (size_t b = 0; b < block; ++b) {
    for (int i = 0; i < kLanes; i += kWidth) {
      Pair sums[kCount];
      Pair crossed[kCount];
      for (size_t c = 0; c < columns; ++c) {
        Pair even = input(c * block + b, i);
        Pair odd = even;
        if constexpr (form == Form::mirrored_columns) {
          const Pair image = input(2 * columns - 1 - c, i);
          even = {even.re + image.re, even.im + image.im};
          odd = {odd.re - image.re, odd.im - image.im};
        }
        HWY_UNROLL(6) for (int r = 0; r < kCount; ++r) {
          const Vector re = splat(weights[2 * (r * columns + c)]);
          const Vector im = splat(weights[2 * (r * columns + c) + 1]);
          sums[r] = {hn::MulAdd(re, even.re, sums[r].re), hn::MulAdd(re, even.im, sums[r].im)};
          if (form == Form::real) continue;
          Pair& other = kApart ? crossed[r] : sums[r];
          other = {hn::NegMulAdd(im, odd.im, other.re), hn::MulAdd(im, odd.re, other.im)};
        }
      }
      HWY_UNROLL(6) for (int r = 0; r < kCount; ++r) {
        if constexpr (form == Form::mirrored_rows)
          store({sums[r].re - crossed[r].re, sums[r].im - crossed[r].im}, out[out.size() - 1 - first - r], i);
        if (kApart) sums[r] = {sums[r].re + crossed[r].re, sums[r].im + crossed[r].im};
        store(sums[r], out[(first + r) * block + b], i);
      }
    }
  }
}

template <Form form, int kCount, typename Input>
HWY_INLINE void product_from(const Coefficients& matrix, int row, Input input, size_t block, Elements out) {
  for (; row + kCount <= matrix.rows(); row += kCount) product_rows<form, kCount>(matrix, row, input, block, out);
  if constexpr (kCount > 1) {
    if (row < matrix.rows()) product_from<form, kCount - 1>(matrix, row, input, block, out);
  }
}

HWY_INLINE auto plain(ConstElements in) {
  return [in = in.data()](size_t k, int lane) HWY_ATTR { return load(in[k], lane); };
}

/// A matrix of one column, whose sums have one term.
HWY_INLINE void outer_product(const Coefficients& matrix, ConstElements in, Elements out) {
  for (int r = 0; r < matrix.rows(); ++r) {
    const Pair weight = {splat(matrix(r, 0).real()), splat(matrix(r, 0).imag())};
    for (size_t b = 0; b < in.size(); ++b) {
      for (int i = 0; i < kLanes; i += kWidth) store(times(weight, load(in[b], i)), out[r * in.size() + b], i);
    }
  }
}

// Each takes as many rows at once as 16 registers hold.
void matrix_product(const Coefficients& matrix, ConstElements in, Elements out) {
  if (matrix.columns() == 1) return outer_product(matrix, in, out);
  const size_t block = in.size() == matrix.columns() ? 1 : in.size() / matrix.columns();
  const auto is_real = [](std::complex<float> weight) { return weight.imag() == 0; };
  // Weights over time mostly are. They are few, and serve whole symbols.
  if (block >= 8 && std::all_of(matrix.data(), matrix.data() + matrix.rows() * matrix.columns(), is_real))
    return product_from<Form::real, 6>(matrix, 0, plain(in), block, out);
  product_from<Form::complex, 6>(matrix, 0, plain(in), block, out);
}

void mirrored_columns_product(const Coefficients& left_half, ConstElements in, Elements out) {
  product_from<Form::mirrored_columns, 5>(left_half, 0, plain(in), 1, out);
}

void mirrored_rows_product(const Coefficients& upper_half, ConstElements in, Elements out) {
  product_from<Form::mirrored_rows, 3>(upper_half, 0, plain(in), 1, out);
}

void despread_product(const Coefficients& left_half, ConstElements reference, ConstElements in, Elements out) {
  for (size_t first = 0; first < in.size(); first += 2 * left_half.columns(), out = out.subspan(left_half.rows())) {
    const auto despread = [x = &reference[first], y = &in[first]](size_t k, int lane)
                              HWY_ATTR { return conj_times(load(x[k], lane), load(y[k], lane)); };
    product_from<Form::mirrored_columns, 3>(left_half, 0, despread, 1, out);
  }
}

template <int kCount>
HWY_INLINE void project_from(ConstElements in, ConstElements basis, Elements out) {
  const size_t size = in.size();
  for (; basis.size() >= kCount * size; basis = basis.subspan(kCount * size), in = out.first(size)) {
    for (int i = 0; i < kLanes; i += kWidth) {
      Pair parts[kCount];
      for (size_t k = 0; k < size; ++k) {
        const Pair x = load(in[k], i);
        HWY_UNROLL(3)
        for (int v = 0; v < kCount; ++v) parts[v] = conj_times_plus(load(basis[v * size + k], i), x, parts[v]);
      }
      for (Pair& part : parts) part = {hn::Neg(part.re), hn::Neg(part.im)};
      for (size_t k = 0; k < size; ++k) {
        Pair x = load(in[k], i);
        HWY_UNROLL(3) for (int v = 0; v < kCount; ++v) x = times_plus(load(basis[v * size + k], i), parts[v], x);
        store(x, out[k], i);
      }
    }
  }
  if constexpr (kCount > 1) project_from<kCount - 1>(in, basis, out);
}

void project_out(ConstElements in, ConstElements basis, Elements out) {
  project_from<3>(in, basis, out);
}

void turn(ConstElements in, std::span<const std::complex<float>> factors, Elements out) {
  for (size_t k = 0; k < in.size(); ++k) {
    const Pair factor = {splat(factors[k].real()), splat(factors[k].imag())};
    for (int i = 0; i < kLanes; i += kWidth) store(times(factor, load(in[k], i)), out[k], i);
  }
}

}  // namespace pucchsim::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd/dispatch.h"

namespace pucchsim::simd {

namespace {

bool fits_product(const Coefficients& matrix, ConstElements in, Elements out) {
  return matrix.columns() > 0 && in.size() % matrix.columns() == 0 &&
         out.size() >= in.size() / matrix.columns() * matrix.rows() && (out.empty() || out.data() != in.data());
}

}  // namespace

PUCCHSIM_DISPATCH(void, matrix_product, (const Coefficients& matrix, ConstElements in, Elements out), (matrix, in, out),
                  fits_product(matrix, in, out))
PUCCHSIM_DISPATCH(void, mirrored_columns_product, (const Coefficients& left_half, ConstElements in, Elements out),
                  (left_half, in, out), in.size() == 2 * left_half.columns() && out.size() >= left_half.rows())
PUCCHSIM_DISPATCH(void, mirrored_rows_product, (const Coefficients& upper_half, ConstElements in, Elements out),
                  (upper_half, in, out), in.size() == upper_half.columns() && out.size() == 2 * upper_half.rows())
PUCCHSIM_DISPATCH(void, despread_product,
                  (const Coefficients& left_half, ConstElements reference, ConstElements in, Elements out),
                  (left_half, reference, in, out),
                  reference.size() >= in.size() && 2 * left_half.columns() * out.size() == left_half.rows() * in.size())
PUCCHSIM_DISPATCH(void, project_out, (ConstElements in, ConstElements basis, Elements out), (in, basis, out),
                  !basis.empty() && basis.size() % in.size() == 0 && out.size() >= in.size())
PUCCHSIM_DISPATCH(void, turn, (ConstElements in, std::span<const std::complex<float>> factors, Elements out),
                  (in, factors, out), std::min(factors.size(), out.size()) >= in.size())

}  // namespace pucchsim::simd
#endif
