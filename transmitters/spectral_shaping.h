#pragma once

#include "dsp/allocation.h"
#include "dsp/kernels.h"
#include "sequences/envelope.h"
#include "transmitters/signal.h"

namespace pucchsim {

/// The amplitude on each subcarrier of the data symbols, or of the others. It is FDSS, and what brings the mean power
/// back to 1 beside a stronger or weaker DMRS. A receiver sees it as a part of the channel.
inline std::vector<double> shaping_window(const Allocation& allocation, const Signal& signal, bool of_data) {
  const double pilot_energy = allocation.pilot_power * allocation.pilots_per_symbol() * allocation.pilot_symbol_count();
  const double excess = pilot_energy * (1 - from_db(-signal.dmrs_power_db)) / allocation.elements();
  std::vector<double> window =
      fdss_window(allocation.subcarriers, of_data || signal.fdss_on == ShapedSymbols::all ? signal.fdss : 0);
  for (double& gain : window) gain /= std::sqrt(1 + excess);
  return window;
}

/// Applies that to whole symbols.
class SpectralShaping {
 public:
  SpectralShaping(const Allocation& allocation, const Signal& signal, bool of_data) {
    if (signal.fdss == 0 && signal.dmrs_power_db == 0) return;
    for (const double gain : shaping_window(allocation, signal, of_data)) window_.push_back(gain);
  }

  void apply(Elements symbols) const {
    for (size_t first = 0; !window_.empty() && first < symbols.size(); first += window_.size()) {
      const Elements row = symbols.subspan(first, window_.size());
      simd::weigh(row, window_, row);
    }
  }

 private:
  std::vector<float> window_;
};

}  // namespace pucchsim
