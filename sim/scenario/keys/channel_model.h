#pragma once

#include "sim/scenario/keys/value_types.h"

namespace pucchsim {

inline constexpr int kMostTaps = 1000;

/// A profile's name, which may end in a Doppler frequency (TDLC300-100, EPA5), a user's taps, or a file of them.
/// Taps become {delays_ns or normalised_delays, powers_db, los_db, name}, so a result needs no file.
ValueType channel_model();

}  // namespace pucchsim
