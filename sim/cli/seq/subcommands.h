#pragma once

#include <optional>

#include "sim/cli/command.h"

namespace pucchsim::seq {

Command list_command();
Command show_command();
Command stats_command();
Command search_command();

inline constexpr const char* kAlphabetHelp =
    "What the numbers in a file mean: qpsk, pskM, pi2bpsk, pi2bpsk-1d, psk8-time, pn, complex, radians or degrees";

/// The value of --fdss, 0 if absent. Throws InputError outside 0 to 0.5, where the window would change sign.
double checked_fdss(std::optional<double> fdss);

/// Throws InputError if both --csv and --json are given.
void require_one_format(bool csv, bool json);

}  // namespace pucchsim::seq
