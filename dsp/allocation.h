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
  /// Consecutive symbols on the same subcarriers.
  struct Span {
    int first = 0;
    int count = 0;
  };

  Carrier carrier;
  int subcarriers = kSubcarriersPerPrb;
  int pilot_offset = 0;     ///< the first subcarrier with a pilot
  int pilot_spacing = 1;    ///< and the distance to the next run of pilots,
  int pilot_run = 1;        ///< which has this many
  int dataless = 0;         ///< so many subcarriers at the start of each spacing carry no data beside the pilots
  double pilot_power = 1;   ///< over that of the data
  bool flat_pilots = true;  ///< whether every pilot has exactly that power
  std::vector<Symbol> symbols;
  std::vector<Span> hops;                    ///< the frequency hops of each repetition
  std::vector<Span> windows;                 ///< what may share a channel estimate: a hop, or under bundling several
  int repetitions = 1;                       ///< each of which carries the same modulation symbols
  Modulation modulation = Modulation::qpsk;  ///< of the data, where a codebook does not list it
  bool transform_precoded = false;           ///< DFT-s-OFDM
  int spreading = 1;  ///< block-wise, before the DFT. The data then lies on every so many subcarriers,
  int data_comb = 0;  ///< from this one on
  int extension = 0;  ///< subcarriers at each edge that repeat the DFT's output cyclically

  int symbol_count() const { return static_cast<int>(symbols.size()); }
  int elements() const { return symbol_count() * subcarriers; }
  /// Of those, if all but the pilots have the power 1.
  float energy() const { return elements() + (pilot_power - 1) * pilot_symbol_count() * pilots_per_symbol(); }
  int pilot_symbol_count() const { return std::ranges::count(symbols, true, &Symbol::has_pilots); }
  int data_symbol_count() const { return std::ranges::count(symbols, true, &Symbol::has_data); }
  int repetition_of(int symbol) const { return symbol * repetitions / symbol_count(); }
  int dft_size() const { return subcarriers - 2 * extension; }
  /// In symbols, with the gaps between repetitions.
  int longest_window() const {
    int longest = 0;
    for (const auto [first, count] : windows)
      longest = std::max(longest, symbols[first + count - 1].time - symbols[first].time + 1);
    return longest;
  }

  int pilots_per_symbol() const { return (subcarriers - pilot_offset + pilot_spacing - 1) / pilot_spacing * pilot_run; }
  int pilot_subcarrier(int pilot) const {
    return pilot_offset +
           (pilot_run == 1 ? pilot * pilot_spacing : pilot / pilot_run * pilot_spacing + pilot % pilot_run);
  }
  bool is_pilot_subcarrier(int k) const {
    return k % pilot_spacing >= pilot_offset && k % pilot_spacing < pilot_offset + pilot_run;
  }
  /// Whether a subcarrier of a symbol has data, apart from `data_comb`.
  bool is_data(const Symbol& symbol, int k) const {
    return symbol.has_data && !(symbol.has_pilots && (is_pilot_subcarrier(k) || k % pilot_spacing < dataless));
  }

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
