#pragma once

#include <cstdint>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim {

/// One payload as it looks on the air: a reference waveform whose data symbols are multiplied by `symbol`.
struct Hypothesis {
  uint32_t payload = 0;  ///< as the first word of a Payload
  int waveform = 0;
  Complex symbol = 1;
  int cyclic_shift = 0;  ///< of its waveform against the first, in twelfths of a turn for each subcarrier
};

/// Every payload of a format that has few. Empty for the others.
struct Codebook {
  std::vector<Hypothesis> hypotheses;
  /// Whether they are cyclic shifts and phases of one flat sequence. That sequence then plays no part in white noise,
  /// and the waveforms are orthogonal.
  bool shifts_flat_sequence = false;

  bool empty() const { return hypotheses.empty(); }
  int size() const { return static_cast<int>(hypotheses.size()); }
  /// The planes of a grid of references. Without hypotheses there is one, which holds the pilots.
  int waveforms() const { return empty() ? 1 : hypotheses.back().waveform + 1; }

  /// The hypothesis that is to `a` what `b` is to the first; -1 if there is none.
  int product(int a, int b) const;
  /// Whether every hypothesis is as good as any other in white noise: all products exist.
  bool is_group() const;
};

}  // namespace pucchsim
