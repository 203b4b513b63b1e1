#pragma once

#include <vector>

#include "dsp/complex.h"

namespace pucchsim {

/// One thing that a control occasion may carry: a candidate waveform whose data symbols are multiplied by `symbol`.
/// Format 0 has a waveform for each hypothesis; format 1 has one waveform and a BPSK or QPSK symbol for each.
struct Hypothesis {
  int waveform = 0;
  Complex symbol = 1;
};

using Hypotheses = std::vector<Hypothesis>;

inline int waveform_count(const Hypotheses& hypotheses) {
  return hypotheses.back().waveform + 1;
}

}  // namespace pucchsim
