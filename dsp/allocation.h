#pragma once

#include <algorithm>
#include <vector>

#include "dsp/modulation.h"
#include "dsp/numerology.h"

namespace pucchsim {

/// Where one occasion lies in time and frequency. Its grid has one row of `subcarriers` elements for each symbol.
struct Allocation {
  struct Symbol {
    int time = 0;              ///< symbols since the start of the occasion's first slot
    int first_subcarrier = 0;  ///< within the carrier
    bool has_pilots = false;
    bool has_data = false;

    /// Whether the whole symbol is multiplied by something that the receiver does not know.
    bool is_modulated() const { return has_data && !has_pilots; }
  };
  /// Consecutive symbols on the same subcarriers within one slot: what a receiver may treat as one channel.
  struct Hop {
    int first = 0;
    int count = 0;
  };

  Carrier carrier;
  int subcarriers = kSubcarriersPerPrb;
  int pilot_offset = 0;   ///< the first subcarrier with a pilot
  int pilot_spacing = 1;  ///< and the distance to the next
  double pilot_power = 1;
  bool flat_pilots = true;  ///< whether every pilot has exactly that power
  std::vector<Symbol> symbols;
  std::vector<Hop> hops;
  Modulation modulation = Modulation::qpsk;  ///< of the data, where a codebook does not list it
  bool transform_precoded = false;           ///< DFT-s-OFDM
  int spreading = 1;  ///< block-wise, before the DFT. The data then lies on every so many subcarriers,
  int data_comb = 0;  ///< from this one on

  int symbol_count() const { return static_cast<int>(symbols.size()); }
  int elements() const { return symbol_count() * subcarriers; }
  int pilots_per_symbol() const { return (subcarriers - pilot_offset + pilot_spacing - 1) / pilot_spacing; }
  int pilot_subcarrier(int pilot) const { return pilot_offset + pilot * pilot_spacing; }
  bool is_pilot_subcarrier(int k) const { return k % pilot_spacing == pilot_offset; }
  int pilot_symbol_count() const { return std::ranges::count(symbols, true, &Symbol::has_pilots); }
  int data_symbol_count() const { return std::ranges::count(symbols, true, &Symbol::has_data); }

  /// Whether both lie on the same resource elements, whatever those carry.
  bool coincides_with(const Allocation& other) const {
    const auto place = [](const Symbol& symbol) { return std::pair(symbol.time, symbol.first_subcarrier); };
    return subcarriers == other.subcarriers && std::ranges::equal(symbols, other.symbols, {}, place, place);
  }

  bool overlaps(const Allocation& other) const {
    return std::ranges::any_of(symbols, [&](const Symbol& own) {
      const int l = other.symbol_at(own.time);
      const int gap = l < 0 ? subcarriers : other.symbols[l].first_subcarrier - own.first_subcarrier;
      return gap < subcarriers && -gap < other.subcarriers;
    });
  }

  /// The index of the symbol sent at `time`, or -1.
  int symbol_at(int time) const {
    for (int l = 0; l < symbol_count(); ++l) {
      if (symbols[l].time == time) return l;
    }
    return -1;
  }
};

}  // namespace pucchsim
