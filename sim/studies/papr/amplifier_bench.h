#pragma once

#include <map>

#include "sim/studies/papr/distribution.h"
#include "sim/studies/papr/trial_runner.h"
#include "transmitters/waveform/limits.h"

namespace pucchsim {

/// What may bind the transmit power. The first four are measured.
enum class Limit { aclr, evm, inband, mask, cap, saturation };

inline constexpr std::array kMeasuredLimits = {Limit::aclr, Limit::evm, Limit::inband, Limit::mask};

/// As results spell it.
inline const char* name_of(Limit limit) {
  return std::array{"aclr", "evm", "inband", "mask", "cap", "saturation"}.at(static_cast<int>(limit));
}

/// Each figure is that of the worse hop.
struct OperatingPoint {
  double backoff_db = 0;  ///< at the output
  double input_backoff_db = 0;
  Estimate aclr_db;  ///< on the worse side
  Estimate evm_percent;
  /// By how much each limit is met; negative if it is not. Without a channel there is no ACLR and no mask, and without
  /// a free PRB no in-band emission.
  std::map<Limit, Estimate> margins_db;

  std::optional<Estimate> margin_db(Limit limit) const {
    return margins_db.contains(limit) ? std::optional(margins_db.at(limit)) : std::nullopt;
  }
};

/// What is sampled: the channel and its neighbours, or no more than eight times the allocation's width to either side
/// of it. That is enough for the largest power, since nearer emissions bind first, and far quicker on a wide carrier.
enum class SampledBand { channel, allocation };

/// Sends the same trials through the amplifier at any back-off. All antennas have the same amplifier and drive.
class AmplifierBench {
 public:
  /// Goes through the trials once, to learn the distribution of the input power.
  AmplifierBench(TrialRunner& runner, double saturation_dbm, SampledBand band);

  bool has_signal() const { return !input_db_.counts.empty(); }
  bool cancelled() const { return runner_.cancelled(); }
  double saturation_dbm() const { return saturation_dbm_; }

  /// The ACLR of the waveform itself.
  Estimate floor_aclr_db() const;

  /// Measures a back-off once, and keeps it among the points.
  const OperatingPoint& at(double backoff_db);
  const std::map<double, OperatingPoint>& points() const { return points_; }

 private:
  /// Calls use(sent, signal) for each hop of each antenna that sends any of the chosen symbols.
  template <typename Use>
  void for_each_burst(const Occasion& occasion, const Use& use) const;
  OperatingPoint measure(const Amplifier& amplifier, double backoff_db) const;
  double mean_output_power(const Amplifier& amplifier, double drive) const;

  TrialRunner& runner_;
  const Setup& setup_;
  double saturation_dbm_;
  SampledBand band_;
  std::optional<RadioChannel> channel_;
  Carrier carrier_;     ///< as wide as that channel
  Histogram input_db_;  ///< of the useful samples, over the weakest power that is told apart
  std::map<double, OperatingPoint> points_;
};

}  // namespace pucchsim
