#include "laws/random_scenario.h"

#include <fmt/core.h>

#include <boost/random/bernoulli_distribution.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <nlohmann/json.hpp>

#include "sim/scenario/keys/keys.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim::laws {
namespace {

/// Ordinary values of the keys whose schema is too wide to draw from. A key without any is set by the laws.
const std::map<std::string, std::string> kOrdinary = {
    {"name", ""},
    {"seed", ""},
    {"snr_db", ""},
    {"stop.errors", ""},
    {"stop.max_trials", ""},
    {"stop.min_trials", ""},
    {"stop.trials", ""},
    {"papr.trials", ""},
    {"amplifier.trials", ""},
    {"sequence_files", ""},
    {"carrier.prbs", "24|51|52|106"},
    {"carrier.start_prb", "1|7|100"},
    {"carrier.frequency_ghz", "0.7|3.5"},
    {"signal.bits", "0|1|2|1|2|0|1|2|3|4|6|8|11|12|16|19|22|40|90|200"},
    {"signal.prbs", "1|2|3|4|5|6|8|9|12|16"},
    {"signal.mcs", "0|0|1|2|4|6|9|10|13|16|19|24|27"},
    {"signal.code_rate", "0.08|193/1024|0.5|0.8"},
    {"signal.tbs", "24|100|304"},
    {"signal.n_id1", "3|40000"},
    {"signal.dmrs_power_db", "-3|2|4"},
    {"signal.extension_prbs", "1|1|2"},
    {"harq.transmissions", "2|2|4"},
    {"harq.rvs", "[0]|[0, 3]|[3, 0]"},
    {"harq.round_trip_slots", "1|4|20"},
    {"receiver.iterations", "8|50"},
    {"signal.prb", "1|2|5|17"},
    {"signal.second_prb", "0|3|20"},
    {"signal.slots", "2|2|3|4"},
    {"signal.n_id", "random|random|7|41|1023|40000"},
    {"signal.data_id", "0|5|1023"},
    {"signal.rnti", "0|2|65535"},
    {"signal.sequences", "nr-type1|nr-type2|nr-gold|lte|zc|best-psk12-12|pi2bpsk-cgs-12|pi2bpsk-1d-1bit"},
    {"signal.group", "random|random|auto|other|same|1|17"},
    {"signal.fdss", "0.1|0.28|0.4"},
    {"channel.delay_spread_ns", "10|30|100|300|1000"},
    {"channel.doppler_hz", "5|30|100|300|800"},
    {"channel.speed_kmh", "3|30|120"},
    {"channel.rx_antennas", "2|2|2|3|4|4|8"},
    {"channel.timing_offset_us", "0.1|0.3|1|2|4|-0.3|9|{uniform: [0, 0.5]}|{uniform: [0, 2]}|{uniform: [-0.5, 4]}"},
    {"channel.frequency_offset_hz", "20|100|-200|500"},
    {"channel.loss_db", "-2|1|3"},
    {"receiver.dtx_to_ack", "off|off|off|0.02|0.1"},
    {"receiver.threshold", "0.05|0.2|8"},
    {"receiver.idle_prbs", "1|3"},
    {"receiver.delay_window_us", "[0, 1]|[-0.5, 2]|[0, 4]"},
    {"receiver.frequency_window_hz", "[-300, 300]|[-100, 600]"},
    {"papr.nfft", "auto|2048|3000"},
    {"mimo.ports", "[0]|[0, 1]|[0, 2]|[0, 1, 2, 3]|[0, 4]"},
    {"mimo.scrambling_id0", "random|0|777"},
    {"mimo.scrambling_id1", "other|same|9"},
    {"amplifier.smoothness", "1|3|20"},
    {"amplifier.backoff_db", "3|[1, 6]"},
    {"amplifier.window", "0|0.25|1"},
    {"amplifier.aclr_limit_db", "31|37"},
    {"amplifier.saturation_dbm", "calibrated|24|29"},
    {"amplifier.cap_dbm", "10|23"},
    {"receiver.noise_figure_db", "3|7"},
    {"power_db", "-10|-3|0|3|10"},
    {"sir_db", "-3|3|6|12|20"},
    {"inr_db", "-3|3|10|20"},
};

/// Nearly every link sets these.
const std::map<std::string, double> kChances = {{"signal.bits", 0.8},
                                                {"signal.mcs", 0.5},
                                                {"signal.tbs", 0.06},
                                                {"signal.rv", 0.06},
                                                {"signal.subslot_symbols", 0.1},
                                                {"signal.prbs", 0.7},
                                                {"signal.symbols", 0.5},
                                                {"channel.model", 0.85},
                                                {"channel.rx_antennas", 0.8},
                                                {"receiver.type", 0.5},
                                                {"receiver.dtx_to_ack", 0.6},
                                                {"receiver.threshold", 0.06},
                                                {"receiver.estimator", 0.3},
                                                {"stop.method", 0.1},
                                                {"channel.loss_db", 0.1},
                                                {"channel.domain", 0.1}};

int below(size_t count, Random& random) {
  return boost::random::uniform_int_distribution<int>(0, static_cast<int>(count) - 1)(random);
}

bool happens(double chance, Random& random) {
  return boost::random::bernoulli_distribution<>(chance)(random);
}

/// The names or the few whole numbers that a schema allows.
std::vector<std::string> listed_values(const Json& schema) {
  constexpr int kMostListed = 32;
  std::vector<std::string> values;
  for (const char* field : {"enum", "examples"}) {
    for (const Json& value : schema.value(field, Json::array())) values.push_back(value.dump());
  }
  for (const Json& branch : schema.value("anyOf", Json::array()))
    std::ranges::move(listed_values(branch), std::back_inserter(values));
  if (!schema.contains("minimum")) return values;
  const double least = schema["minimum"];
  const double most = schema["maximum"];
  if (schema["type"][0] != "integer" || most - least > kMostListed) throw std::range_error("too many");
  for (int value = least; value <= most; ++value) values.push_back(std::to_string(value));
  return values;
}

/// The message with which the keys are refused; empty if they are not.
std::string refusal(const Keys& keys) {
  try {
    scenario_of(keys);
    return "";
  } catch (const InputError& error) {
    if (!std::string_view(error.what()).starts_with("random.yaml:")) throw;  // every refusal names its place
    return error.what();
  }
}

/// A trial of a larger link costs more than the laws can afford.
bool is_small(const Keys& keys) {
  constexpr double kMostElements = 4000;
  const Setup setup = setup_of(keys);
  return setup.grid_elements() * setup.user_count() <= kMostElements;
}

class Generator {
 public:
  explicit Generator(Random& random) : random_(random) {}

  Keys draw(const std::string& format) {
    const Key& type = *std::ranges::find(scenario_keys(), "signal.type", &Key::path);
    while (!add({{type.path, format.empty() ? value_of(type) : format}})) {
    }
    for (const Key& key : scenario_keys()) {
      if (&key != &type) maybe_add("", key, kChances.contains(key.path) ? kChances.at(key.path) : 0.22);
    }
    for (const UserList& list : user_lists()) {
      for (size_t index = 0; index < 3 && happens(0.3, random_) && add_entry(list, list.prefix(index)); ++index) {
        for (const Key& key : list.keys)
          maybe_add(list.prefix(index), key, key.path.find('.') == std::string::npos ? 0.3 : 0.07);
      }
    }
    return keys_;
  }

 private:
  std::string value_of(const Key& key) { return random_value(key.path, key.type.schema, random_); }

  /// Keeps the values if the scenario stays valid, if need be with a key that its refusal says it needs.
  bool add(Keys values) {
    values.insert(keys_.begin(), keys_.end());
    std::string message = refusal(values);
    for (const Key& key : scenario_keys()) {
      if (message.find("needs " + key.path) == std::string::npos) continue;
      values[key.path] = value_of(key);
      message = refusal(values);
    }
    if (!message.empty() || !is_small(values)) return false;
    keys_ = values;
    return true;
  }

  void maybe_add(const std::string& prefix, const Key& key, double chance) {
    for (int tries = happens(chance, random_) ? (chance > 0.4 ? 4 : 1) : 0; tries > 0; --tries) {
      const std::string value = value_of(key);
      if (value.empty() || add({{prefix + key.path, value}})) return;
    }
  }

  /// Another user seldom fits with one key alone: it needs a place of its own, and with another format its own size.
  bool add_entry(const UserList& list, const std::string& prefix) {
    const auto key = [&](const std::string& path) -> const Key& {
      return *std::ranges::find(list.keys, path, &Key::path);
    };
    const bool other_format = happens(0.3, random_);
    for (int attempt = 0; attempt < 12; ++attempt) {
      std::vector<std::string> paths = {list.keys.front().path};
      paths.emplace_back(list.same_cell ? std::array{"signal.prb", "signal.cyclic_shift", "signal.occ",
                                                     "signal.port"}[below(4, random_)]
                                        : "signal.n_id");
      if (other_format) paths.emplace_back("signal.type");
      for (const char* path : {"signal.bits", "signal.symbols"}) {
        if (other_format && keys_.contains(path)) paths.emplace_back(path);
      }
      Keys entry;
      for (const std::string& path : paths) entry[prefix + path] = value_of(key(path));
      if (add(entry)) return true;
    }
    return false;
  }

  Random& random_;
  Keys keys_;
};

}  // namespace

std::string text_of(const Keys& keys) {
  std::string text;
  for (const auto& [path, value] : keys) text += fmt::format("{}: {}\n", path, value);
  return text;
}

Scenario scenario_of(const Keys& keys) {
  return parse_scenario(text_of(keys) + (keys.contains("snr_db") ? "" : "snr_db: 0\n"), "random.yaml");
}

std::optional<Keys> changed(Keys keys, const Keys& changes) {
  for (const auto& change : changes) {
    std::erase_if(
        keys, [&](const auto& key) { return key.first == change.first || key.first.starts_with(change.first + "."); });
    if (!change.second.empty()) keys.insert(change);
  }
  for (std::string message; !(message = refusal(keys)).empty();) {
    const auto idle = std::ranges::find_if(
        keys, [&](const auto& key) { return message.find(": " + key.first + ": ") != std::string::npos; });
    if (idle == keys.end() || changes.contains(idle->first) || message.find("has no effect") == std::string::npos)
      return std::nullopt;
    keys.erase(idle);
  }
  return keys;
}

Keys random_scenario(Random& random, const std::string& format) {
  return Generator(random).draw(format);
}

std::string random_value(const std::string& path, const std::string& schema, Random& random) {
  if (path.starts_with("targets.")) return "";
  try {
    const std::vector<std::string> values =
        kOrdinary.contains(path) ? split(kOrdinary.at(path), '|') : listed_values(Json::parse(schema));
    if (!values.empty()) return values[below(values.size(), random)];
    if (kOrdinary.contains(path)) return "";
  } catch (const std::range_error&) {
  }
  throw std::logic_error(path + " needs ordinary values in tests/laws/random_scenario.cpp");
}

}  // namespace pucchsim::laws
