#include "channels/channel.h"

#include <algorithm>

namespace pucchsim {
namespace {

ComplexMatrix antenna_correlation(const Channel& channel) {
  const int count = channel.rx_antennas;
  return {count, count, [&](int a, int b) {
            if (a == b || channel.profile.is_awgn()) return 1.0;
            if (channel.correlation == AntennaCorrelation::low) return 0.0;
            return std::pow(kOuterAntennaCorrelation, std::pow((a - b) / (count - 1.0), 2));
          }};
}

}  // namespace

ChannelStatistics channel_statistics(const Channel& channel, const Carrier& carrier) {
  const auto correlation = [channel, scs_hz = carrier.scs_hz()](double dt, int dk) {
    const double seconds = dt / scs_hz;
    const double hz = dk * scs_hz;
    Complex scattered;
    for (const Tap& tap : channel.profile.taps) scattered += tap.power * phasor(-hz * tap.delay_ns * 1e-9);
    const Complex fading = scattered * ::j0(2 * kPi * channel.doppler_hz * seconds) +
                           channel.profile.los_power * phasor(kLosDoppler * channel.doppler_hz * seconds);
    const double mean_offset_s = (channel.earliest_offset_us + channel.latest_offset_us) / 2 * 1e-6;
    const double offset_range_s = (channel.latest_offset_us - channel.earliest_offset_us) * 1e-6;
    return fading * phasor(channel.frequency_offset_hz * seconds - hz * mean_offset_s) * sinc(hz * offset_range_s);
  };
  return {correlation, antenna_correlation(channel)};
}

Leakage leakage(const Channel& channel, const Carrier& carrier) {
  Leakage worst;
  std::vector<Tap> paths = channel.profile.taps;
  paths.push_back({0, channel.profile.los_power});
  for (const double offset_us : {channel.earliest_offset_us, channel.latest_offset_us}) {
    double lost = 0;
    for (const Tap& path : paths) {
      // A path that misses the share x of the window keeps the amplitude 1 - x on its own element.
      const double delay = (path.delay_ns * 1e-9 + offset_us * 1e-6) * carrier.scs_hz();
      const double missed = std::clamp(std::max(delay - kPrefixShare, -delay), 0.0, 1.0);
      lost += path.power * missed * (2 - missed);
    }
    worst.by_delay = std::max(worst.by_delay, lost);
  }
  // A shift of v subcarriers loses 1 - sinc(v)^2 <= (pi v)^2 / 3; Jakes' spectrum has the mean square v_max^2 / 2.
  const double los_hz = channel.frequency_offset_hz + kLosDoppler * channel.doppler_hz;
  const double mean_square_hz2 = channel.profile.los_power * los_hz * los_hz +
                                 (1 - channel.profile.los_power) *
                                     (std::pow(channel.frequency_offset_hz, 2) + std::pow(channel.doppler_hz, 2) / 2);
  worst.by_frequency = std::min(std::pow(kPi / carrier.scs_hz(), 2) * mean_square_hz2 / 3, 1.0);
  return worst;
}

}  // namespace pucchsim
