#pragma once

#include "dsp/matrix.h"

namespace pucchsim {

/// All that a receiver reads of a grid, besides its energy. With the first waveform r of the codebook, the
/// projection of antenna a on filter f in part p is
///     sum over the symbols l of p and the subcarriers k of  filters(f, k) conj(r(l, k)) y(a, l, k) / sqrt(|p|).
/// They are orthonormal, and are kept as [filter][part][antenna].
struct Reading {
  std::vector<std::vector<int>> parts;  ///< the unmodulated symbols of each group, and then the modulated ones
  ComplexMatrix filters;

  /// For a receiver that measures the noise on each pilot symbol: how much of the energy behind each of the first
  /// filters it takes for noise. It takes all of the rest.
  std::vector<double> noise_shares;

  int size(int antennas) const { return filters.rows() * static_cast<int>(parts.size()) * antennas; }
};

}  // namespace pucchsim
