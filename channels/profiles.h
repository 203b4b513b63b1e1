#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace pucchsim {

struct Tap {
  double delay_ns = 0;
  double power = 0;

  bool operator==(const Tap&) const = default;
};

/// Independent Rayleigh taps, and a line-of-sight (LOS) ray at delay 0. The powers add up to 1.
struct DelayProfile {
  std::vector<Tap> taps;
  double los_power = 1;

  bool operator==(const DelayProfile&) const = default;
  bool is_awgn() const { return taps.empty(); }
};

/// awgn, flat, and the profiles of tables/profiles.csv.
const std::vector<std::string>& profile_names();

/// Stands for the name of a user's taps whose delays are normalised.
inline constexpr const char* kNormalisedTaps = "a profile with normalised delays";

/// Whether the profile's delays are in units of a delay spread that the user gives: TDL-A to TDL-E.
bool needs_delay_spread(const std::string& name);

DelayProfile named_profile(const std::string& name, double delay_spread_ns = 0);

/// A user's own Rayleigh taps, and a LOS ray unless that is at minus infinity. The powers are relative.
DelayProfile custom_profile(const std::vector<double>& delays_ns, const std::vector<double>& powers_db,
                            double los_db = -HUGE_VAL);

}  // namespace pucchsim
