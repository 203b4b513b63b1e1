#pragma once

#include "dsp/allocation.h"
#include "transmitters/dmrs_ports.h"
#include "transmitters/dmrs_sets.h"

namespace pucchsim {

/// The symbols of the slot that carry DMRS, TS 38.211 Tables 6.4.1.1.3-3, -4 and -6.
std::vector<int> dmrs_symbols(const Signal& signal);

/// Throws Conflict for a DMRS that the standard's tables do not have.
void check_pusch_dmrs(const Signal& signal);

inline Port port_of(const Signal& signal) {
  return dmrs_pattern(signal.dmrs_type).port(signal.port);
}

Allocation pusch_allocation(const Carrier& carrier, const Signal& signal);

}  // namespace pucchsim
