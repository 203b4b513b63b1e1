#pragma once

#include "dsp/lanes.h"

namespace pucchsim {

/// out[r] = gain sum_k in[k] exp(j 2 pi k (first + r step)), by two FFTs (Bluestein, 1970).
class ChirpZ {
 public:
  ChirpZ(int inputs, int outputs, double first, double step, double gain);

  void apply(ConstRows in, Rows out) const;

 private:
  RowBuffer before_;
  RowBuffer response_;  ///< the spectrum of the chirp that is convolved with
  RowBuffer after_;
};

}  // namespace pucchsim
