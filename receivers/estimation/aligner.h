#pragma once

#include "dsp/compressed_matrix.h"
#include "receivers/estimation/offsets.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// The offsets, in useful symbol lengths, by which a search moves the generic prior. It is wide, so they are few.
std::vector<double> prior_delays(const SearchWindow& window_us, const Allocation& allocation);

/// Finds the likeliest timing and frequency offset from the pilots. Unlike the peak of a correlation, that weighs all
/// the paths, and it stays on time unless the pilots say otherwise; both matter at the low SNR of a coded block.
class Aligner {
 public:
  explicit Aligner(const ReceiverConfig& config);

  /// `power` is that of a received element.
  const Offsets& estimate(const Grid& pilots, const Grid& received, const RealLanes& power);

 private:
  Allocation allocation_;
  std::vector<double> delays_;
  std::vector<double> frequencies_;
  bool refines_;                   ///< between the frequencies, since half a step turns QAM too far
  std::vector<float> log_priors_;  ///< by delay
  int modes_;
  CompressedMatrix filters_;         ///< [delay][mode] x pilots
  std::vector<Coefficients> turns_;  ///< by window: frequencies x pilot symbols

  ElementBuffer products_;
  ElementBuffer turned_;
  ElementBuffer filtered_;
  std::vector<RealLanes> energies_;
  Offsets offsets_;
};

}  // namespace pucchsim
