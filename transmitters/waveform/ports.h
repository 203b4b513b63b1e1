#pragma once

#include <array>
#include <cstdint>

#include "dsp/complex.h"
#include "transmitters/waveform/settings.h"

/// The ports of the CP-OFDM DMRS (TS 38.211 6.4.1.1) and of the 8-port CSI-RS in one symbol (7.4.1.5, row 6).
namespace pucchsim {

inline constexpr int kDmrsIdentities = 65536;
inline constexpr int kCsiIdentities = 1024;

struct Port {
  int group = 0;  ///< the CDM group
  bool flips_in_frequency = false;
  bool flips_in_time = false;

  /// w_f(k') w_t(l')
  int cover(int k_prime, int l_prime) const {
    return (flips_in_frequency && k_prime == 1) != (flips_in_time && l_prime == 1) ? -1 : 1;
  }
};

/// Every CDM group takes two subcarriers, k' = 0 and 1, in each period.
struct PortPattern {
  int port_count = 0;
  int groups = 0;
  int period = 0;
  int group_step = 0;  ///< Delta of group 1
  int pair_step = 0;   ///< from k' = 0 to 1

  Port port(int index) const { return {index / 2 % groups, index % 2 == 1, index >= 2 * groups}; }

  /// Where element m = 2n + k' of a group's sequence lies, counted from common resource block 0.
  int subcarrier(int group, int m) const { return m / 2 * period + m % 2 * pair_step + group * group_step; }
};

PortPattern port_pattern(ReferenceSignal reference);

/// The ports that are sent, one for each layer.
std::vector<Port> ports_of(const Mimo& mimo);

/// 2 if a port needs the double-symbol DMRS, else 1.
int reference_length(const Mimo& mimo);

/// Of one CDM group. `symbol` counts from the start of the frame; `ids` are scramblingID0 and scramblingID1.
uint32_t reference_c_init(const Mimo& mimo, int group, int symbol, const std::array<int, 2>& ids);

}  // namespace pucchsim
