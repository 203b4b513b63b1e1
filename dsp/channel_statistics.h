#pragma once

#include <functional>

#include "dsp/allocation.h"
#include "dsp/matrix.h"

namespace pucchsim {

/// E[h(t + dt, k + dk) conj h(t, k)], with dt in useful symbol lengths and dk in subcarriers. It is 1 at (0, 0).
using ChannelCorrelation = std::function<Complex(double dt, int dk)>;

/// The second-order statistics of a channel: all that a receiver can be told about one.
struct ChannelStatistics {
  ChannelCorrelation correlation;
  ComplexMatrix antenna_correlation;
};

/// E[h(a) conj h(b)] for two elements of an allocation, numbered subcarrier first.
inline Complex element_correlation(const ChannelCorrelation& correlation, const Allocation& allocation, int a, int b) {
  const int width = allocation.subcarriers;
  const Allocation::Symbol& first = allocation.symbols[a / width];
  const Allocation::Symbol& second = allocation.symbols[b / width];
  return correlation(allocation.carrier.window_start(first.time) - allocation.carrier.window_start(second.time),
                     first.first_subcarrier + a % width - second.first_subcarrier - b % width);
}

}  // namespace pucchsim
