#pragma once

#include "sim/scenario/scenario.h"
#include "sim/studies/papr/amplifier_study.h"

namespace pucchsim {

/// The class that an amplifier is calibrated for: 2 if its ACLR limit is that of class 2, and else 3.
struct PowerClass {
  int number = 3;
  double dbm = 23;
  double aclr_db = 30;
};

inline PowerClass power_class_of(const Amplifier& amplifier) {
  return amplifier.aclr_limit_db == 31 ? PowerClass{2, 26, 31} : PowerClass();
}

/// The saturated powers of amplifiers. Each is calibrated once.
class Saturations {
 public:
  Saturations(ThreadPool& pool, const Monitor& monitor) : pool_(pool), monitor_(monitor) {}

  /// As stated, or else as RAN4 sets it: 100 PRBs of DFT-s-OFDM QPSK in a 20 MHz channel just meet the ACLR of the
  /// power class, at 1 dB below the power of that class.
  double dbm(const Amplifier& amplifier);

 private:
  ThreadPool& pool_;
  const Monitor& monitor_;
  std::map<std::string, double> calibrated_;  ///< by the scenario of the calibration
};

/// For the whole occasions that each curve's link sends. Curves that send the same waveform share one search. A curve
/// without an amplifier has no power. Empty if it was cancelled.
std::vector<LargestPower> largest_powers(std::span<const Curve> curves, ThreadPool& pool, const Monitor& monitor);

/// Adds those of a shaping filter outside its flatness mask, and of an amplifier on a carrier that is no FR1 channel.
void add_transmitter_warnings(Scenario& scenario);

/// "ACLR", "the spectrum mask", ...
std::string words_for(Limit limit);

}  // namespace pucchsim
