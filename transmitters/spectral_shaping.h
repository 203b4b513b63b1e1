#pragma once

#include "dsp/kernels.h"
#include "sequences/envelope.h"

namespace pucchsim {

/// FDSS as one window over every symbol of an allocation.
class SpectralShaping {
 public:
  SpectralShaping(int subcarriers, double fdss) {
    if (fdss == 0) return;
    for (const double gain : fdss_window(subcarriers, fdss)) window_.push_back(gain);
  }

  void apply(Rows symbols) const {
    for (size_t first = 0; !window_.empty() && first < symbols.size(); first += window_.size()) {
      const Rows row = symbols.subspan(first, window_.size());
      simd::weigh(row, window_, row);
    }
  }

 private:
  std::vector<float> window_;
};

}  // namespace pucchsim
