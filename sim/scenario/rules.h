#pragma once

#include "sim/scenario/keys/keys.h"
#include "text/conflict.h"

/// The rules that tie keys together.
namespace pucchsim {

/// Receive antennas x resource elements, summed over all users: about 1 GiB for each grid that a thread holds.
inline constexpr double kMostGridElements = 8e6;

/// The signal and channel of one user. Throws Conflict.
void check_user(const Settings& user);

/// The receiver and the stopping rule. Throws Conflict.
void check_link(const Settings& settings);

/// The sections papr, mimo and amplifier. Throws Conflict.
void check_papr(const Settings& settings);

}  // namespace pucchsim
