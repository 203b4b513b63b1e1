#pragma once

#include "dsp/lanes.h"

namespace pucchsim {

/// out[r] = gain sum_k in[k] exp(j 2 pi k (first + r step)), by two FFTs (Bluestein, 1970).
class ChirpZ {
 public:
  ChirpZ(int inputs, int outputs, double first, double step, double gain);

  void apply(ConstElements in, Elements out) const;

 private:
  ElementBuffer before_;
  ElementBuffer response_;  ///< the spectrum of the chirp that is convolved with
  ElementBuffer after_;
};

}  // namespace pucchsim
