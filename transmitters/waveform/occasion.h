#pragma once

#include <vector>

#include "dsp/complex.h"

namespace pucchsim {

/// One OFDM symbol of one antenna, in the frequency domain. Its elements have power 1 on average over trials.
struct OfdmSymbol {
  int time = 0;              ///< symbols since the start of the occasion's first slot
  int first_subcarrier = 0;  ///< within the carrier
  bool is_reference = false;
  bool is_shaped = false;    ///< by the signal's FDSS window
  ComplexVector elements;    ///< of the whole allocation
  std::vector<int> counted;  ///< the elements that carry the reference signal; all, in a data symbol

  double mean_power() const {
    double power = 0;
    for (const Complex element : elements) power += std::norm(element);
    return power / elements.size();
  }

  /// Nothing is sent for a negative SR, and ports may cancel on an antenna.
  bool is_silent() const { return mean_power() < 1e-12; }
};

/// What one antenna sends in one trial.
using Burst = std::vector<OfdmSymbol>;

/// A burst for each antenna.
using Occasion = std::vector<Burst>;

}  // namespace pucchsim
