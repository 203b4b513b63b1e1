#include "transmitters/waveform/imbalance.h"

#include <algorithm>

namespace pucchsim {
namespace {

class PeakAndMean {
 public:
  void add(double power) {
    peak_ = std::max(peak_, power);
    sum_ += power;
    ++count_;
  }
  double mean() const { return sum_ / count_; }
  /// Where the ports cancel, what is left is rounding.
  double ratio() const { return peak_ > 1e-12 ? peak_ / mean() : 1; }

 private:
  double peak_ = 0;
  double sum_ = 0;
  int count_ = 0;
};

}  // namespace

Imbalance measure_imbalance(const Occasion& occasion) {
  Imbalance worst;
  std::vector<PeakAndMean> antennas(occasion.front().size());  // by symbol
  for (const Burst& burst : occasion) {
    PeakAndMean symbols;
    for (size_t l = 0; l < burst.size(); ++l) {
      if (!burst[l].is_reference) continue;
      PeakAndMean subcarriers;
      for (const int k : burst[l].counted) subcarriers.add(std::norm(burst[l].elements[k]));
      worst.subcarriers = std::max(worst.subcarriers, subcarriers.ratio());
      symbols.add(subcarriers.mean());
      antennas[l].add(subcarriers.mean());
    }
    worst.symbols = std::max(worst.symbols, symbols.ratio());
  }
  for (const PeakAndMean& symbol : antennas) worst.antennas = std::max(worst.antennas, symbol.ratio());
  return worst;
}

}  // namespace pucchsim
