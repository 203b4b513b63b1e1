#pragma once

#include <cstdint>
#include <vector>

#include "transmitters/signal.h"

namespace pucchsim {

/// sum_m 2^m c(8i + m) for i = 0 .. count - 1: the pattern behind cyclic-shift hopping (TS 38.211 6.3.2.2.2) and group
/// hopping (6.3.2.2.1, 6.4.1.1.1.2).
std::vector<int> hopping_bytes(uint32_t c_init, int count);

/// f_gh, which is added to the group, for each of `count` hops (PUCCH) or symbols (PUSCH) of a frame.
std::vector<int> group_offsets(const Signal& signal, int count);

}  // namespace pucchsim
