#pragma once

#include "dsp/grid.h"
#include "dsp/kernels.h"

/// The vector kernels that make signals and take them apart. Each does in one pass what would take several of
/// kernels.h.
namespace pucchsim::simd {

/// One column of a table with few rows.
struct ShortColumn {
  static constexpr int kRows = 32;

  alignas(64) std::array<float, kRows> re{};
  alignas(64) std::array<float, kRows> im{};
};

/// Lane i of out[k] gets the row rows[i] of columns[k].
void look_up(std::span<const ShortColumn> columns, const IntLanes& rows, Elements out);

/// out(l, k) = factors[l] base[k] exp(j 2 pi k (shifts + byte l of `hops`) / 12), for each l of `factors`. The base has
/// whole PRBs, and the shifts and bytes are below 12.
void shift_cyclically(ConstElements base, ConstElements factors, const IntLanes& shifts,
                      std::span<const WordLanes> hops, Elements out);

/// A channel over some symbols: h(l, k) = sum_t weights[l modes + t] spectra[t stride + k].
struct ChannelRows {
  const float* weights = nullptr;
  size_t symbols = 0;
  size_t modes = 0;
  const ComplexLanes* spectra = nullptr;
  size_t stride = 0;
};

/// out = before + h sent, and gains = h, for symbols of `width` subcarriers, a multiple of 4. `before` and `gains` may
/// be null.
void add_faded(const ChannelRows& h, size_t width, const ComplexLanes* sent, const ComplexLanes* before,
               ComplexLanes* out, ComplexLanes* gains);

/// The most slots whose symbols add_despread() takes at once.
inline constexpr int kMostSlots = 16;

/// Where add_despread() puts symbols of one PRB: subcarrier k of the nth at rows[stride k + n].
struct Strided {
  ComplexLanes* rows = nullptr;
  size_t stride = 0;
};

struct Despread {
  Strided sums;       ///< one for each plane
  Strided contrasts;  ///< if any: what completes each sum to an orthonormal transform over the symbols
  int period = 12;    ///< or 4, without contrasts: subcarriers that lie so far apart are added too
};

/// For each plane, with z(l, k) = conj(reference(l, k)) received(l, k) on the `symbols`: their sum, over the root of
/// their number. `reference` may be null for ones. Adds the energy of those symbols to `energy`.
void add_despread(std::span<const int> symbols, const ComplexLanes* reference, const Grid& received,
                  const Despread& out, RealLanes& energy);

/// out[k] = sum conj(reference(l, k)) received(l, k) over the `symbols` of one plane. Its width is that of `out`, a
/// multiple of 6.
void sum_despread(std::span<const int> symbols, ConstElements reference, ConstElements received, Elements out);

/// out[a stride + k] = gain sum_b weights[a planes + b] in[b stride + k], for all rows a of the weights and k below
/// `count`, a multiple of 4. `out` is not `in`. Returns the energy of all that.
RealLanes combine_planes(ConstElements weights, size_t planes, const RealLanes& gain, ConstElements in, size_t stride,
                         size_t count, Elements out);

/// Adds sum |truth - estimate|^2 and sum |truth|^2 over the elements at `places`.
void add_errors(std::span<const int> places, ConstElements truth, ConstElements estimate, RealLanes& error,
                RealLanes& energy);

/// out[k] = in[k] factors[k] / (powers[k] + noise)
void wiener_filter(ConstElements in, std::span<const float> factors, std::span<const float> powers,
                   const RealLanes& noise, Elements out);

}  // namespace pucchsim::simd
