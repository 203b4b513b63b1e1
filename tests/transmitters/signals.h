#pragma once

#include "dsp/lanes.h"
#include "sequences/catalogue.h"
#include "transmitters/format.h"
#include "transmitters/hopping.h"

namespace pucchsim::test {

/// A signal that ends with the slot.
inline Signal signal_of(const char* format, int symbols, const char* set = "nr-type1-12") {
  return {.format = &*std::ranges::find(formats(), format, &Format::name),
          .symbols = symbols,
          .start_symbol = 14 - symbols,
          .sequences = std::make_shared<SequenceSet>(load_set(set, {}, ""))};
}

inline Schedule in_slot(const Signal& signal, int slot) {
  Schedule schedule = draw_schedule({}, signal, {});
  schedule.slots = all_lanes(slot);
  return schedule;
}

inline std::vector<int> hopping_bytes(int c_init, int count) {
  const HoppingPattern pattern({.n_id = c_init}, 1, count);
  std::vector<int> bytes(count);
  for (int i = 0; i < count; ++i) bytes[i] = pattern.byte(c_init, i);
  return bytes;
}

inline ComplexVector lane_of(ConstElements rows, int lane) {
  ComplexVector values(rows.size());
  std::ranges::transform(rows, values.begin(), [&](const ComplexLanes& row) { return row.at(lane); });
  return values;
}

}  // namespace pucchsim::test
