#pragma once

#include "dsp/allocation.h"
#include "transmitters/schedule.h"

/// What all formats share: their hops and repetitions, TS 38.213 9.2.1 and 9.2.6.
namespace pucchsim {

void check_placement(const Signal& signal);

/// The part of Format::notes that all PUCCH formats share.
std::vector<std::string> repetition_notes(const Signal& signal);

/// Of the PRBs that a DFT fills: those without the spectrum's extension. Throws Conflict unless NR has that size.
void check_dft_size(const Signal& signal);

/// The symbols, hops and windows, without saying what they carry.
Allocation placement(const Carrier& carrier, const Signal& signal);

/// The number, within the frame, of the slot that holds symbol l of an allocation.
inline IntLanes slots_of_symbol(const Allocation& allocation, int l, const Schedule& schedule) {
  const int frame = allocation.carrier.slots_per_frame();
  if (allocation.symbols[l].time < kSymbolsPerSlot) return schedule.slots;
  const int later = allocation.symbols[l].time / kSymbolsPerSlot % frame;
  return each_lane([&](int i) { return schedule.slots[i] + later - (schedule.slots[i] + later >= frame ? frame : 0); });
}

}  // namespace pucchsim
