#include "sim/scenario/receiver_config.h"

#include "sequences/envelope.h"

namespace pucchsim {

ReceiverConfig receiver_config(const Setup& setup, int user) {
  const Signal& signal = setup.signal_of(user);
  ReceiverConfig config{setup.receiver,
                        signal.format->allocation(setup.carrier, signal),
                        signal.payload(),
                        signal.format->codebook(signal),
                        setup.channel.rx_antennas,
                        signal.fdss > 0 && signal.fdss_on == ShapedSymbols::all};
  // One receiver serves users of several formats, and each needs what its own format does.
  if (user > 0 && signal.format->defaults.contains("receiver.coherent_symbols"))
    config.settings.coherent_symbols = true;
  if (user > 0 && !signal.payload().is_coded() && setup.receiver.prior == Prior::generic &&
      setup.receiver.time_interpolation == TimeInterpolation::wiener) {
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
  if (!traits_of(setup.receiver).needs_channel_statistics) return config;
  Channel channel = setup.channel_of(user);
  if (setup.receiver.timing == Timing::estimate) channel.earliest_offset_us = channel.latest_offset_us = 0;
  if (setup.receiver.frequency_window_hz) channel.frequency_offset_hz = 0;
  config.channel = channel_statistics(channel, setup.carrier);
  config.shaping = fdss_window(config.allocation.subcarriers, config.shaping_in_use ? signal.fdss : 0);
  if (signal.fdss > 0 && !config.shaping_in_use)
    config.data_shaping = fdss_window(config.allocation.subcarriers, signal.fdss);
  return config;
}

}  // namespace pucchsim
