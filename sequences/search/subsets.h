#pragma once

#include <span>
#include <vector>

#include "dsp/complex.h"
#include "sequences/search/workers.h"

namespace pucchsim::search {

/// Up to `wanted` different subsets of `size` mutually orthogonal sequences, as indices, one subset after another.
/// Each grows from a random sequence by those that correlate least with it at other delays; the best come first.
std::vector<int> orthogonal_subsets(std::span<const ComplexVector> sequences, int size, int wanted, uint64_t seed,
                                    int threads, const StopTest& stop);

}  // namespace pucchsim::search
