#pragma once

#include <cstdint>

#include "sequences/generators.h"
#include "transmitters/signal.h"

/// The ports of the PUSCH DMRS (TS 38.211 6.4.1.1), for the link and for the precoded waveforms of `papr` alike.
namespace pucchsim {

inline constexpr int kDmrsIdentities = 65536;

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

inline PortPattern dmrs_pattern(int dmrs_type) {
  if (dmrs_type == 1) return {.port_count = 8, .groups = 2, .period = 4, .group_step = 1, .pair_step = 2};
  return {.port_count = 12, .groups = 3, .period = 6, .group_step = 2, .pair_step = 1};
}

/// How the Gold sequence of one CDM group is seeded.
struct DmrsScrambling {
  DmrsScrambling(CInitRule rule, int n_scid, int group)
      : identity(rule == CInitRule::rel16 && group == 1 ? 1 - n_scid : n_scid),
        extra(identity + (rule == CInitRule::rel16      ? group / 2 << 17
                          : rule == CInitRule::proposed ? 8 * group
                                                        : 0)) {}

  /// `symbol` counts from the start of the frame.
  uint32_t c_init(int symbol, int n_id) const { return dmrs_c_init(symbol, n_id, extra); }

  int identity;  ///< which of the two scrambling identities it takes
  int extra;
};

}  // namespace pucchsim
