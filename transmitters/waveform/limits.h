#pragma once

#include <optional>
#include <vector>

#include "dsp/numerology.h"
#include "transmitters/signal.h"

/// What TS 38.101-1 asks of a UE's transmitter in FR1.
namespace pucchsim {

struct RadioChannel {
  double spacing_hz = 0;  ///< the channel bandwidth, and so the distance to the adjacent channels
  double filter_hz = 0;   ///< the width over which ACLR takes each power, 6.5.2.4.1
};

/// The channel that a carrier fills, by TS 38.104 Table 5.3.2-1.
std::optional<RadioChannel> radio_channel(const Carrier& carrier);

/// The carrier widths, in PRBs, that have a channel.
std::vector<int> channel_prbs(int scs_khz);

/// 6.4.2.1. PUCCH is held to the limit of QPSK, whatever its modulation.
double evm_limit_percent(const Signal& signal);

}  // namespace pucchsim
