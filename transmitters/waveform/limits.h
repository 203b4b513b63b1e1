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
  int prbs = 0;           ///< at the carrier's subcarrier spacing
};

/// The narrowest channel of TS 38.104 Table 5.3.2-1 that holds a carrier, which then takes its lowest PRBs.
std::optional<RadioChannel> radio_channel(const Carrier& carrier);

/// The carrier widths, in PRBs, that fill a channel.
std::vector<int> channel_prbs(int scs_khz);

/// 6.4.2.1. PUCCH is held to the limit of QPSK, whatever its modulation.
double evm_limit_percent(const Signal& signal);

/// One position of the mask's measuring filter, from the channel's centre.
struct MaskBand {
  double from_hz = 0;
  double to_hz = 0;
  double limit_dbm = 0;
};

/// The general mask of 6.5.2.2 on both sides. The filter moves by at most half its width.
std::vector<MaskBand> spectrum_mask(const RadioChannel& channel);

/// 6.4.2.3, the general term: the most power in a free PRB, over that of an allocated one, which has `prb_dbm`. The
/// PRB next to the allocation is at `distance` 1.
double inband_limit_db(const Carrier& carrier, const Signal& signal, int distance, double prb_dbm);

/// 6.4.2.4: the ripple that the equaliser may have to undo, peak to peak.
struct FlatnessMask {
  const char* name = "";
  double inner_share = 0;  ///< of the allocated bandwidth, to either side of its centre
  double inner_db = 0;
  double outer_db = 0;

  /// Whether the gains on the allocation's subcarriers lie within it.
  bool holds(const std::vector<double>& window) const;
};

/// The loosest that the signal may use.
FlatnessMask flatness_mask(const Signal& signal);

}  // namespace pucchsim
