#include "sim/scenario/receiver_config.h"

#include <utility>
#include "sequences/envelope.h"

namespace pucchsim {

ReceiverConfig receiver_config(const Setup& setup, int user) {
  const Signal& signal = setup.signal_of(user);
  const ReceiverSettings& receiver = setup.receiver_of(user);
  ReceiverConfig config{receiver,
                        signal.format->allocation(setup.carrier, signal),
                        signal.payload(),
                        signal.format->codebook(signal),
                        setup.channel.rx_antennas,
                        signal.fdss > 0 && signal.fdss_on == ShapedSymbols::all};
  // A key that was stated for the wanted user gives way where another user's format cannot take it.
  if (user > 0 && signal.format->defaults.contains("receiver.coherent_symbols"))
    config.settings.coherent_symbols = true;
  if (user > 0 && !signal.payload().is_coded() && receiver.prior == Prior::generic &&
      receiver.time_interpolation == TimeInterpolation::wiener) {
    config.settings.time_interpolation = TimeInterpolation::average;
  }
  const auto know = [&](int sender, const Signal& sent, bool same_cell) {
    config.known.push_back(
        {sender, sent.format->allocation(setup.carrier, sent), sent.format->codebook(sent), same_cell});
  };
  for (int other = 0; other < setup.user_count(); ++other) {
    if (other != user) know(other, setup.signal_of(other), true);
  }
  for (int i = 0; i < setup.interferers.size(); ++i) {
    if (setup.interferers[i].known) know(setup.user_count() + i, setup.interferers[i].signal, false);
  }
  if (!traits_of(receiver).needs_channel_statistics) return config;

  Channel channel = setup.channel_of(user);
  if (receiver.timing == Timing::estimate) {
    // A range of up to half the prefix is no wider than what a search leaves, so the prior takes it in.
    const double range_us = channel.latest_offset_us - channel.earliest_offset_us;
    config.delay_is_searched = range_us * 1e-6 > setup.carrier.prefix_s() / 2;
    if (!config.delay_is_searched)
      config.known_offsets.delay = channel.earliest_offset_us * 1e-6 * setup.carrier.scs_hz();
    channel.earliest_offset_us = 0;
    channel.latest_offset_us = config.delay_is_searched ? 0 : range_us;
  }
  if (receiver.frequency_window_hz)
    config.known_offsets.frequency = std::exchange(channel.frequency_offset_hz, 0) / setup.carrier.scs_hz();
  config.channel = channel_statistics(channel, setup.carrier);
  config.shaping = fdss_window(config.allocation.subcarriers, config.shaping_in_use ? signal.fdss : 0);
  if (signal.fdss > 0 && !config.shaping_in_use)
    config.data_shaping = fdss_window(config.allocation.subcarriers, signal.fdss);
  return config;
}

}  // namespace pucchsim
