#pragma once

#include "coding/uci/kernels.h"

/// Fixed lists of comparisons, which every lane can follow whatever it holds. Equal values are never swapped, so an
/// entry 0 that nothing beats stays there.
namespace pucchsim {

using simd::SortingNetwork;

/// Sorts the first `count` entries.
SortingNetwork sorting_network(int count);

/// Brings the `kept` lowest of 2 `half` entries to the front, in any order.
SortingNetwork selection_network(int half, int kept);

}  // namespace pucchsim
