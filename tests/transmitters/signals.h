#pragma once

#include "dsp/lanes.h"
#include "sequences/catalogue.h"
#include "transmitters/signal.h"

namespace pucchsim::test {

/// A signal that ends with the slot.
inline Signal signal_of(SignalType type, int symbols, const char* set = "nr-type1-12") {
  return {.type = type,
          .symbols = symbols,
          .start_symbol = 14 - symbols,
          .sequences = std::make_shared<SequenceSet>(load_set(set, {}, ""))};
}

inline ComplexVector lane_of(ConstRows rows, int lane) {
  ComplexVector values(rows.size());
  std::ranges::transform(rows, values.begin(), [&](const ComplexLanes& row) { return row.at(lane); });
  return values;
}

}  // namespace pucchsim::test
