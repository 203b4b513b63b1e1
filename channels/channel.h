#pragma once

#include "channels/profiles.h"
#include "dsp/channel_statistics.h"

namespace pucchsim {

enum class AntennaCorrelation { low, medium, high };

/// The Doppler shift of a LOS ray as a share of the largest, TR 38.901 7.7.2.
inline constexpr double kLosDoppler = 0.7;

/// alpha of TS 38.104 G.2.3.1 for both `medium` and `high`, which differ only at a UE with several antennas.
inline constexpr double kOuterAntennaCorrelation = 0.9;

/// The way from one user to the receiver. The scenario reference describes each field under `channel`.
struct Channel {
  DelayProfile profile;
  double doppler_hz = 0;
  int rx_antennas = 1;
  AntennaCorrelation correlation = AntennaCorrelation::low;
  double earliest_offset_us = 0;  ///< the timing offset is uniform between these two
  double latest_offset_us = 0;
  double frequency_offset_hz = 0;

  bool operator==(const Channel&) const = default;
  bool has_random_timing() const { return latest_offset_us > earliest_offset_us; }
};

ChannelStatistics channel_statistics(const Channel& channel, const Carrier& carrier);

/// The share of a signal's power that leaves its own resource element, at the worst timing offset. The per-subcarrier
/// model ignores it.
struct Leakage {
  double by_delay = 0;      ///< paths outside the cyclic prefix
  double by_frequency = 0;  ///< Doppler and frequency offset
};

Leakage leakage(const Channel& channel, const Carrier& carrier);

}  // namespace pucchsim
