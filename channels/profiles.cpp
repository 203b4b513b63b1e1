#include "channels/profiles.h"

#include <algorithm>

#include "dsp/complex.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim {
namespace {

enum Column { kProfile, kTap, kDelay, kDelayUnit, kPowerDb, kFading };

const Table& profile_rows() {
  static const Table rows = [] {
    const std::pair<const char*, const char*> tables[] = {
#include "channels/tables.inc"
    };
    Table table = parse_plain_csv(tables[0].second);
    table.erase(table.begin());
    return table;
  }();
  return rows;
}

DelayProfile normalised(DelayProfile profile) {
  double total = profile.los_power;
  for (const Tap& tap : profile.taps) total += tap.power;
  for (Tap& tap : profile.taps) tap.power /= total;
  profile.los_power /= total;
  return profile;
}

}  // namespace

const std::vector<std::string>& profile_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> list = {"awgn", "flat"};
    for (const auto& row : profile_rows()) {
      if (row[kProfile] != list.back()) list.push_back(row[kProfile]);
    }
    return list;
  }();
  return names;
}

bool needs_delay_spread(const std::string& name) {
  return name == kNormalisedTaps || std::ranges::any_of(profile_rows(), [&](const auto& row) {
           return row[kProfile] == name && row[kDelayUnit] != "ns";
         });
}

DelayProfile named_profile(const std::string& name, double delay_spread_ns) {
  if (name == "awgn") return {{}, 1};
  if (name == "flat") return {{{0, 1}}, 0};
  DelayProfile profile{{}, 0};
  for (const auto& row : profile_rows()) {
    if (row[kProfile] != name) continue;
    const double power = from_db(parse_number(row[kPowerDb]).value());
    const double delay_ns = parse_number(row[kDelay]).value() * (row[kDelayUnit] == "ns" ? 1 : delay_spread_ns);
    if (row[kFading] == "los") {
      profile.los_power = power;
    } else {
      profile.taps.push_back({delay_ns, power});
    }
  }
  return normalised(profile);
}

DelayProfile custom_profile(const std::vector<double>& delays_ns, const std::vector<double>& powers_db, double los_db) {
  DelayProfile profile{{}, from_db(los_db)};
  for (size_t i = 0; i < delays_ns.size(); ++i) profile.taps.push_back({delays_ns[i], from_db(powers_db[i])});
  return normalised(profile);
}

}  // namespace pucchsim
