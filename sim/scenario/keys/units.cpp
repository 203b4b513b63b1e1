#include "sim/scenario/keys/units.h"

#include <fmt/core.h>

namespace pucchsim {
namespace {

double largest_magnitude(const Json& value) {
  if (!value.is_structured()) return value.is_number() ? std::abs(value.get<double>()) : 0;
  double largest = 0;
  for (const Json& item : value) largest = std::max(largest, largest_magnitude(item));
  return largest;
}

bool has_fraction(const Json& numbers) {
  return std::ranges::any_of(numbers, [](const Json& number) { return number.is_number_float(); });
}

std::vector<std::string> doubts_on_taps(const Json& taps) {
  std::vector<std::string> doubts;
  // The shortest standard profile ends at 96 ns, and the longest normalised one at 21.
  const Json delays = taps.value("delays_ns", Json::array());
  const double latest = largest_magnitude(delays);
  if (latest > 0 && latest < (has_fraction(delays) ? 25 : 6)) {
    doubts.push_back(fmt::format("delays_ns is in nanoseconds, and its last tap at {:g} ns leaves the channel flat; {}",
                                 latest,
                                 latest < 1e-3 ? "if these are seconds, multiply them by 1e9"
                                               : "if these are microseconds, multiply them by 1000; if they are "
                                                 "normalised, call them normalised_delays"));
  }
  // Tables in dB have their strongest tap at 0 or below.
  const std::vector<double> powers = taps["powers_db"];
  const auto [weakest, strongest] = std::ranges::minmax(powers);
  if (weakest < strongest && (weakest > 0 || (weakest == 0 && strongest <= 1))) {
    doubts.emplace_back(
        "powers_db is in dB, but none of these is negative; if they are linear, write 10 log10 of each");
  }
  return doubts;
}

std::vector<std::string> doubts_on(const std::string& path, const Json& value) {
  if (path.ends_with("channel.model")) return value.is_object() ? doubts_on_taps(value) : std::vector<std::string>();
  struct Least {
    const char* ending;
    double plausible;
    const char* likely;
  };
  constexpr Least kLeast[] = {{"_us", 1.001e-3, "seconds"},
                              {"_ns", 1.001, "microseconds"},
                              {"doppler_hz", 0.1, "a share of the symbol rate"},
                              {"offset_hz", 1, "subcarriers, kHz or ppm"},
                              {"window_hz", 1, "subcarriers, kHz or ppm"}};
  const double size = largest_magnitude(value);
  for (const Least& least : kLeast) {
    if (!path.ends_with(least.ending) || size == 0 || size >= least.plausible) continue;
    return {
        fmt::format("{:g} is in {}, which is next to nothing; was it meant as {}?", size, unit_of(path), least.likely)};
  }
  return {};
}

}  // namespace

std::string unit_of(const std::string& path) {
  constexpr std::pair<const char*, const char*> kUnits[] = {{"_ns", "nanoseconds"}, {"_us", "microseconds"},
                                                            {"_hz", "Hz"},          {"_khz", "kHz"},
                                                            {"_ghz", "GHz"},        {"_kmh", "km/h"}};
  for (const auto& [ending, unit] : kUnits) {
    if (path.ends_with(ending)) return unit;
  }
  return "";
}

std::vector<std::string> unit_warnings(const Plan& plan) {
  std::vector<std::string> warnings;
  const auto look_at = [&](const Layer& layer) {
    for (const Assignment& assignment : layer) {
      if (!assignment.took_effect) continue;
      for (const std::string& doubt : doubts_on(assignment.path, assignment.value))
        warnings.push_back(fmt::format("{}: {}: {}", assignment.place.text(), assignment.path, doubt));
    }
  };
  look_at(plan.base);
  std::ranges::for_each(plan.flags, look_at);
  for (const Variant& variant : plan.cases) look_at(variant.layer);
  for (const Axis& axis : plan.sweep) {
    for (const Variant& variant : axis.variants) look_at(variant.layer);
  }
  return warnings;
}

}  // namespace pucchsim
