#pragma once

#include "sim/studies/papr/distribution.h"
#include "sim/studies/papr/trial_runner.h"
#include "transmitters/waveform/emission.h"

namespace pucchsim {

struct OperatingPoint {
  double backoff_db = 0;  ///< at the output
  double input_backoff_db = 0;
  Estimate aclr_db;  ///< on the worse side
  Estimate evm_percent;
};

/// Sends the same trials through the amplifier at any back-off. All antennas have the same amplifier and drive.
class AmplifierBench {
 public:
  /// Goes through the trials once, to learn the distribution of the input power.
  explicit AmplifierBench(TrialRunner& runner);

  bool has_signal() const { return !input_db_.counts.empty(); }
  const RadioChannel& channel() const { return channel_; }

  /// The ACLR of the waveform itself.
  Estimate floor_aclr_db() const;

  OperatingPoint measure(double backoff_db) const;

 private:
  /// Calls use(sent, signal) for each antenna that sends any of the chosen symbols.
  template <typename Use>
  void for_each_burst(const Occasion& occasion, const Use& use) const;
  double mean_output_power(const Amplifier& amplifier, double drive) const;
  double drive_for(double backoff_db) const;

  TrialRunner& runner_;
  const Setup& setup_;
  RadioChannel channel_;
  Histogram input_db_;  ///< of the useful samples, over the weakest power that is told apart
};

}  // namespace pucchsim
