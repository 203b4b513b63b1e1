#pragma once

#include <bit>
#include <cstring>

#include "dsp/signal_kernels.h"
#include "transmitters/hopping.h"
#include "transmitters/schedule.h"

namespace pucchsim {

/// n_cs, which is added to the cyclic shift of each symbol of a PUCCH: TS 38.211 6.3.2.2.2.
class ShiftHopping {
 public:
  /// The pattern runs on for a word beyond the frame.
  ShiftHopping(const Carrier& carrier, const Signal& signal)
      : n_cs_(signal, 1, kSymbolsPerSlot * carrier.slots_per_frame() + 4) {
    n_cs_.take_modulo(12);
  }

  /// Modulo 12, a byte for each symbol, as simd::shift_cyclically() takes them.
  using Shifts = std::array<WordLanes, 4>;

  /// For `count` symbols of a slot, from `first` on.
  void of_symbols(const IntLanes& n_ids, const IntLanes& slots, int first, int count, Shifts& out) const {
    static_assert(std::endian::native == std::endian::little);
    const IntLanes starts =
        each_lane([&](int i) { return n_cs_.stride() * n_ids[i] + kSymbolsPerSlot * slots[i] + first; });
    for (int word = 0; 4 * word < count; ++word) {
      out[word] = each_lane([&, bytes = n_cs_.data() + 4 * word](int i) {
        uint32_t four = 0;
        std::memcpy(&four, bytes + starts[i], sizeof(four));
        return four;
      });
    }
  }

 private:
  HoppingPattern n_cs_;  ///< by 14 slot + symbol
};

}  // namespace pucchsim
