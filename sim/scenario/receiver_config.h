#pragma once

#include "sim/scenario/setup.h"

namespace pucchsim {

/// What the receiver is told in order to decode one user: 0 is the wanted one, and setup.users follow.
ReceiverConfig receiver_config(const Setup& setup, int user = 0);

/// Whether the receivers of the other users have to search for this one's delay.
bool is_off_time(const Channel& channel, const Carrier& carrier);

/// Whether the receiver finds the channel's gain from what it receives, as that of coded UCI does. Its decisions in DTX
/// then stay the same when all that arrives is scaled. Other estimators take the mean gain for 1.
inline bool learns_gain(const Setup& setup) {
  return setup.users.empty() && setup.signal.payload().is_coded() && !traits_of(setup.receiver).needs_true_channel;
}

}  // namespace pucchsim
