#include "sim/scenario/keys/channel_model.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "channels/profiles.h"
#include "sim/scenario/keys/tap_file.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr const char* kDigits = "0123456789";

/// Empty if there is none. Separators do not count, except between digits: TDLC30-0 is not TDLC300.
std::string profile_named(const std::string& text) {
  const size_t first = std::min(text.find_first_of(kDigits), text.size());
  if (text.find_first_of(kDigits, text.find_first_not_of(kDigits, first)) != std::string::npos) return "";
  const std::string folded = fold_name(text) == "rayleigh" ? "flat" : fold_name(text);
  const auto found = std::ranges::find(profile_names(), folded, fold_name);
  return found == profile_names().end() ? "" : *found;
}

/// Names that are one letter or digit apart are other channels, so only swapped letters get a hint.
[[noreturn]] void refuse_profile(const std::string& typed) {
  const auto letters_and_rest = [](const std::string& name) {
    std::string folded = fold_name(name);
    std::sort(folded.begin(), folded.begin() + std::min(folded.find_first_of(kDigits), folded.size()));
    return folded;
  };
  const auto found = std::ranges::find(profile_names(), letters_and_rest(typed), letters_and_rest);
  throw BadValue(found != profile_names().end() && fold_name(*found) != fold_name(typed)
                     ? fmt::format("did you mean '{}'?", *found)
                     : "");
}

Json read_profile_name(const std::string& typed) {
  std::string text(trim(plain_signs(typed)));
  if (!profile_named(text).empty()) return profile_named(text);
  if (text.size() > 2 && fold_name(text.substr(text.size() - 2)) == "hz")
    text = std::string(trim(text.substr(0, text.size() - 2)));

  // TS 36.104 writes EPA5 and ETU300. A number on any other name is a speed or a delay spread.
  const size_t digit = std::min(text.find_first_of(kDigits), text.size());
  const std::string family = profile_named(text.substr(0, digit));
  if (needs_delay_spread(family) && profile_named(text.substr(0, text.find_first_not_of(kDigits, digit))).empty()) {
    throw BadValue(fmt::format("there is no such fixed profile; write {} and give delay_spread_ns", family));
  }
  const bool is_lte = family == "EPA" || family == "EVA" || family == "ETU";
  const size_t dash = std::min(text.find_last_of("-_ "), text.size());
  const std::string profile = is_lte ? family : profile_named(text.substr(0, dash));
  const std::optional<double> doppler_hz = parse_number(text.substr(is_lte ? digit : std::min(dash + 1, text.size())));
  if (!doppler_hz || profile.empty() || profile == "awgn" || needs_delay_spread(profile)) refuse_profile(typed);
  return fmt::format("{}-{}", profile, *doppler_hz);
}

Json read_taps(const Node& node) {
  const std::vector<const Node*> parts =
      fields(node, {"powers_db", "delays_ns", "normalised_delays", "los_db", "name"}, 1);
  if ((parts[1] == nullptr) == (parts[2] == nullptr)) {
    throw BadValue(parts[1] == nullptr ? "delays_ns is missing" : "give delays_ns or normalised_delays, not both");
  }
  const char* delays = parts[1] != nullptr ? "delays_ns" : "normalised_delays";
  Json taps = {{delays, read_numbers(parts[1] != nullptr ? *parts[1] : *parts[2], 0, 1e6)},
               {"powers_db", read_numbers(*parts[0], -200, 200)}};
  const size_t count = taps[delays].size();
  if (count != taps["powers_db"].size()) {
    throw BadValue(fmt::format("{} has {} values and powers_db has {}", delays, count, taps["powers_db"].size()));
  }
  if (count == 0 || count > kMostTaps) throw BadValue(fmt::format("the limit is 1 to {} taps", kMostTaps));
  if (parts[3] != nullptr) taps["los_db"] = values::number(-200, 200).read(*parts[3]);
  if (parts[4] != nullptr) taps["name"] = values::text().read(*parts[4]);
  return taps;
}

/// A scenario's file lies beside it, and a flag's in the working folder.
std::filesystem::path tap_path(const Node& name) {
  return name.place.is_flag() ? std::filesystem::path(name.text)
                              : std::filesystem::path(name.place.source).parent_path() / name.text;
}

Json read_taps_of_file(const Node& name) {
  try {
    Json taps = read_tap_file(tap_path(name));
    taps["name"] = values::text().read(name);
    return read_taps(parse_yaml(taps.dump(), name.text, false));
  } catch (const InputError& error) {
    throw BadValue(error.what());
  }
}

Json read_model(const Node& node) {
  if (node.kind == Node::Kind::map) {
    const bool of_file =
        std::ranges::any_of(node.items, [](const Node& item) { return fold_name(item.key) == "file"; });
    return of_file ? read_taps_of_file(*fields(node, {"file"}, 1)[0]) : read_taps(node);
  }
  if (node.kind != Node::Kind::scalar) throw BadValue("");
  const std::string extension = fold_name(std::filesystem::path(node.text).extension().string());
  const bool is_file = extension == ".csv" || extension == ".tsv" || extension == ".txt" || extension == ".dat";
  return is_file ? read_taps_of_file(node) : read_profile_name(node.text);
}

}  // namespace

ValueType channel_model() {
  const Json number = {{"type", {"number", "string"}}};
  const Json numbers = {{"type", "array"}, {"items", number}};
  const Json schema = {{"type", {"string", "object"}},
                       {"examples", profile_names()},
                       {"properties",
                        {{"delays_ns", numbers},
                         {"normalised_delays", numbers},
                         {"powers_db", numbers},
                         {"los_db", number},
                         {"file", {{"type", "string"}}}}},
                       {"minProperties", 1}};
  return {join(profile_names(), ", ") + ", {delays_ns: [...], powers_db: [...]}, or {file: NAME}", schema.dump(),
          read_model};
}

}  // namespace pucchsim
