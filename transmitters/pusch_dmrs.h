#pragma once

#include "dsp/allocation.h"
#include "transmitters/dmrs_sets.h"

namespace pucchsim {

/// The symbols of the slot that carry DMRS: TS 38.211 Table 6.4.1.1.3-3, single-symbol, dmrs-TypeA-Position 2.
std::vector<int> dmrs_symbols(const Signal& signal);

Allocation pusch_allocation(const Carrier& carrier, const Signal& signal);

}  // namespace pucchsim
