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
                        signal.fdss > 0};
  if (!traits_of(setup.receiver).needs_channel_statistics) return config;
  Channel channel = setup.channel_of(user);
  if (setup.receiver.timing == Timing::estimate) channel.earliest_offset_us = channel.latest_offset_us = 0;
  config.channel = channel_statistics(channel, setup.carrier);
  config.shaping = fdss_window(config.allocation.subcarriers, signal.fdss);
  return config;
}

}  // namespace pucchsim
