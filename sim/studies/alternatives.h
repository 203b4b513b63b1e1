#pragma once

#include "sim/scenario/setup.h"

namespace pucchsim {

/// Tries other settings of the receiver on a short run, where the link gives reason to. If one gains 2 dB, says which,
/// and what it is that costs so much. A choice among the `stated` keys is left alone. `effort` is 1 or less.
std::optional<std::string> better_receiver(const Setup& setup, const std::vector<std::string>& stated, double effort);

/// Whether an interferer is in truth a user of this cell, on another cyclic shift or cover.
bool is_of_our_cell(const Signal& own, const OtherUser& other);
/// Whether an interferer has our sequence group in every trial.
bool shares_group(const Signal& own, const Signal& other);

}  // namespace pucchsim
