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
  /// Only the occasion's symbols are kept, up to its last sub-slot, so that 1024 identities take little of the cache.
  ShiftHopping(const Carrier& carrier, const Signal& signal)
      : start_symbol_(signal.start_symbol), symbols_(signal.symbols + kSymbolsPerSlot - signal.subslot_symbols) {
    const int slots = carrier.slots_per_frame();
    const HoppingPattern pattern(signal, 1, kSymbolsPerSlot * slots);
    if (signal.n_id_rule != IdentityRule::fixed) identity_step_ = slots * symbols_;
    for (int n_id = 0; n_id < (identity_step_ > 0 ? kIdentities : 1); ++n_id) {
      for (int slot = 0; slot < slots; ++slot) {
        for (int l = 0; l < symbols_; ++l)
          n_cs_.push_back(pattern.byte(n_id, kSymbolsPerSlot * slot + start_symbol_ + l) % 12);
      }
    }
    n_cs_.resize(n_cs_.size() + sizeof(uint32_t));  // they are read a word at a time
  }

  /// Modulo 12, a byte for each symbol, as simd::shift_cyclically() takes them.
  using Shifts = std::array<WordLanes, 4>;

  /// For `count` symbols of a slot, from `first` on.
  void of_symbols(const IntLanes& n_ids, const IntLanes& slots, int first, int count, Shifts& out) const {
    static_assert(std::endian::native == std::endian::little);
    const IntLanes starts =
        each_lane([&](int i) { return identity_step_ * n_ids[i] + symbols_ * slots[i] + first - start_symbol_; });
    for (int word = 0; 4 * word < count; ++word) {
      out[word] = each_lane([&, bytes = n_cs_.data() + 4 * word](int i) {
        uint32_t four = 0;
        std::memcpy(&four, bytes + starts[i], sizeof(four));
        return four;
      });
    }
  }

 private:
  int start_symbol_;
  int symbols_;
  int identity_step_ = 0;
  std::vector<uint8_t> n_cs_;  ///< [identity][slot][symbol]
};

}  // namespace pucchsim
