#pragma once

#include <optional>

#include "transmitters/format.h"

namespace pucchsim {

/// For PUSCH and PUCCH formats 2 to 4: modulation symbols beside a DMRS, for which see DmrsGenerator. A coded payload
/// is encoded and scrambled first.
std::unique_ptr<Transmitter> data_transmitter(const Allocation& allocation, const Signal& signal,
                                              std::optional<int> initial_shift = std::nullopt);

}  // namespace pucchsim
