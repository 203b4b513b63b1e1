#pragma once

#include "dsp/allocation.h"
#include "transmitters/schedule.h"

/// What all PUCCH formats share: their hops and repetitions, TS 38.213 9.2.1 and 9.2.6.
namespace pucchsim {

void check_hopping(const Signal& signal);

/// The part of Format::notes that all PUCCH formats share.
std::vector<std::string> repetition_notes(const Signal& signal);

/// The symbols and hops, without saying what they carry.
Allocation pucch_placement(const Carrier& carrier, const Signal& signal);

/// The number, within the frame, of the slot that holds symbol l of an allocation.
inline IntLanes slots_of_symbol(const Allocation& allocation, int l, const Schedule& schedule) {
  const int frame = allocation.carrier.slots_per_frame();
  if (allocation.symbols[l].time < kSymbolsPerSlot) return schedule.slots;
  const int later = allocation.symbols[l].time / kSymbolsPerSlot % frame;
  return each_lane([&](int i) { return schedule.slots[i] + later - (schedule.slots[i] + later >= frame ? frame : 0); });
}

}  // namespace pucchsim
