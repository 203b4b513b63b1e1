#pragma once

#include "dsp/payload.h"

namespace pucchsim {

/// One entry of a decoder's list, in each trial of a batch.
struct UciCandidate {
  Payload bits;
  /// The sum of |LLR| over the codeword's bits that contradict their LLR, after repeated bits have been combined. That
  /// is -ln P(LLRs | codeword) plus a constant of the trial: the lower, the likelier.
  RealLanes metric{};
  /// 1 or 0. Always 1 for a code without a CRC.
  IntLanes crc_passed{};
};

}  // namespace pucchsim
