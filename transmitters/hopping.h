#pragma once

#include <cstdint>
#include <vector>

#include "transmitters/signal.h"

namespace pucchsim {

/// The bytes sum_m 2^m c(8i + m) for i = 0 .. count - 1, with c_init = n_id / divisor, for every identity that a signal
/// may have. They are the pattern behind cyclic-shift hopping (TS 38.211 6.3.2.2.2) and group hopping (6.3.2.2.1,
/// 6.4.1.1.1.2).
class HoppingPattern {
 public:
  HoppingPattern(const Signal& signal, int divisor, int count);

  int byte(int n_id, int index) const { return bytes_[starts_[n_id] + index]; }

 private:
  std::vector<int> starts_;  ///< by identity
  std::vector<uint8_t> bytes_;
};

/// f_gh, which is added to the group, for `count` hops (PUCCH) or symbols (PUSCH) of a frame.
inline HoppingPattern group_hopping_pattern(const Signal& signal, int count) {
  return {signal, 30, count};
}

}  // namespace pucchsim
