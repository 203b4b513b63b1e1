#pragma once

namespace pucchsim {

inline constexpr int kSymbolsPerSlot = 14;
inline constexpr int kSubcarriersPerPrb = 12;

/// The usual cyclic prefix as a share of the useful symbol, TS 38.211 5.3.1.
inline constexpr double kPrefixShare = 144.0 / 2048;

struct Carrier {
  int scs_khz = 15;
  int prbs = 52;
  int start_prb = 0;  ///< the common resource block of PRB 0

  bool operator==(const Carrier&) const = default;

  double scs_hz() const { return 1e3 * scs_khz; }
  int slots_per_frame() const { return 10 * scs_khz / 15; }
  double prefix_s() const { return kPrefixShare / scs_hz(); }

  /// A subcarrier's distance from the middle of the carrier, in subcarriers.
  int from_centre(int subcarrier) const { return subcarrier - prbs * kSubcarriersPerPrb / 2; }

  /// The same subcarrier counted from common resource block 0, as the Gold sequences of CP-OFDM are.
  int from_point_a(int subcarrier) const { return subcarrier + start_prb * kSubcarriersPerPrb; }

  /// When a symbol's prefix starts, in useful symbol lengths (1 / spacing) from the start of the frame. `symbol` is
  /// counted from there too and may be negative. The first symbol of every 0.5 ms has the long prefix.
  double symbol_start(int symbol) const {
    const int period = 7 * scs_khz / 15;
    const int long_prefixes = symbol > 0 ? (symbol + period - 1) / period : symbol / period;
    return symbol * (1 + kPrefixShare) + long_prefixes * (scs_khz / 15.0) / 128;
  }

  /// When the receiver's FFT window opens: at the end of the prefix.
  double window_start(int symbol) const { return symbol_start(symbol + 1) - 1; }
};

}  // namespace pucchsim
