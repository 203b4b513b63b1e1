#pragma once

#include "transmitters/waveform/occasion.h"

namespace pucchsim {

/// The strongest over the mean, as a ratio of powers on the reference signal: 1 where they are even.
struct Imbalance {
  double antennas = 1;     ///< within a symbol; the worst symbol
  double symbols = 1;      ///< on an antenna; the worst antenna
  double subcarriers = 1;  ///< within a symbol on an antenna; the worst of those
};

Imbalance measure_imbalance(const Occasion& occasion);

}  // namespace pucchsim
