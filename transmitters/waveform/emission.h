#pragma once

#include "transmitters/waveform/ofdm.h"

namespace pucchsim {

/// Samples at five times the channel bandwidth or more, so that products up to the seventh order do not fold back into
/// the adjacent channels.
int emission_nfft(const Carrier& carrier, double bandwidth_hz);

/// The energy of a burst over frequency.
class BurstSpectrum {
 public:
  BurstSpectrum(const Carrier& carrier, const TimeSignal& signal);

  /// Behind a rectangular filter. Frequencies count from the carrier's centre, and may lie beyond the sampled band.
  double energy(double from_hz, double to_hz) const;
  double energy() const;

 private:
  std::vector<double> bins_;  ///< rising in frequency
  double bin_hz_;
  double lowest_hz_;  ///< where the first bin starts
};

/// Sums over the elements x that were sent on a subcarrier, and their errors e.
struct ErrorSums {
  double ideal = 0;  ///< abs(x)^2
  double error = 0;  ///< abs(e)^2
  Complex product;   ///< e conj(x)

  /// The energy of the error once x + e is divided by `gain`.
  double error_after(Complex gain) const {
    const Complex excess = gain - 1.0;
    return (error - 2 * std::real(std::conj(excess) * product) + std::norm(excess) * ideal) / std::norm(gain);
  }
};

/// What a receiver finds in bursts that all lie on the same subcarriers.
struct InbandSums {
  std::vector<double> prbs;            ///< the energy in each PRB of the carrier
  std::vector<ErrorSums> subcarriers;  ///< of the allocation

  /// The errors are those of the data symbols, or else of the reference symbols, after undoing the FDSS `window` (zero
  /// forcing) and one complex gain for the whole burst.
  void add(const Carrier& carrier, const Burst& sent, std::span<const double> window, const TimeSignal& signal);
};

}  // namespace pucchsim
