// The laws on random scenarios. These variables of the environment change the run:
//     PUCCHSIM_LAWS_SEED, PUCCHSIM_LAWS_SCENARIOS, PUCCHSIM_LAWS_FORMAT, which is the wanted user's signal.type, and
//     PUCCHSIM_LAWS_ONLY, which is a part of the names of the laws.
// With PUCCHSIM_LAWS_FILE, they are put to the scenario that a failure has printed, saved in that file.
#include "laws/laws.h"

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <chrono>
#include <fstream>

#include "sim/scenario/keys/keys.h"

namespace pucchsim::laws {
namespace {

std::string setting(const char* name, const char* usual) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : usual;
}

Verdict verdict_of(const Law& law, const Keys& keys) {
  try {
    return law.check(keys);
  } catch (const std::exception& error) {
    return {true, error.what()};
  }
}

/// Leaves out whole sections and users, and then single keys, as long as the law stays broken.
std::pair<Keys, std::string> smallest_failure(const Law& law, Keys keys, std::string violation) {
  std::vector<std::string> paths = {"users",         "interferers", "users.2", "users.1",  "interferers.2",
                                    "interferers.1", "papr",        "mimo",    "amplifier"};
  for (const auto& [path, value] : keys) paths.push_back(path);
  for (const std::string& path : paths) {
    const std::optional<Keys> fewer = changed(keys, {{path, ""}});
    if (!fewer || *fewer == keys) continue;
    if (const Verdict verdict = verdict_of(law, *fewer); !verdict.violation.empty()) {
      keys = *fewer;
      violation = verdict.violation;
    }
  }
  return {keys, violation};
}

Keys keys_in(const std::string& file) {
  Keys keys;
  std::ifstream stream(file);
  for (std::string path, value; stream >> path && std::getline(stream >> std::ws, value);)
    keys[path.substr(0, path.size() - 1)] = value;
  return keys;
}

struct Score {
  int applied = 0;
  int broken = 0;
  double seconds = 0;
};

}  // namespace

TEST_CASE("every key has ordinary values to draw") {
  Random random(1);
  for (const Key& key : scenario_keys()) CHECK_NOTHROW(random_value(key.path, key.type.schema, random));
  for (const UserList& list : user_lists()) {
    for (const Key& key : list.keys) CHECK_NOTHROW(random_value(key.path, key.type.schema, random));
  }
}

TEST_CASE("the laws hold for random scenarios") {
  const int most_shrunk = std::stoi(setting("PUCCHSIM_LAWS_SHRUNK", "3"));  // of each law: it takes dozens of runs
  const uint64_t seed = std::stoull(setting("PUCCHSIM_LAWS_SEED", "1"));
  const std::string file = setting("PUCCHSIM_LAWS_FILE", "");
  const int scenarios = file.empty() ? std::stoi(setting("PUCCHSIM_LAWS_SCENARIOS", "80")) : 1;
  std::vector<Law> laws = link_laws();
  std::ranges::move(command_laws(), std::back_inserter(laws));
  std::erase_if(laws,
                [](const Law& law) { return law.name.find(setting("PUCCHSIM_LAWS_ONLY", "")) == std::string::npos; });
  std::vector<Score> scores(laws.size());
  for (int index = 0; index < scenarios; ++index) {
    Random random(seed << 20 | index);
    const Keys keys = file.empty() ? random_scenario(random, setting("PUCCHSIM_LAWS_FORMAT", "")) : keys_in(file);
    for (size_t n = 0; n < laws.size(); ++n) {
      if (file.empty() && (index + n) % laws[n].one_in != 0) continue;
      const auto start = std::chrono::steady_clock::now();
      const Verdict verdict = verdict_of(laws[n], keys);
      scores[n].seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      scores[n].applied += verdict.applies ? 1 : 0;
      if (verdict.violation.empty()) continue;
      const bool shrinks = ++scores[n].broken <= most_shrunk;
      const auto [shown, violation] =
          shrinks ? smallest_failure(laws[n], keys, verdict.violation) : std::pair(keys, verdict.violation);
      fmt::print("\nBroken: {} (seed {}, scenario {})\n{}\n{}", laws[n].name, seed, index, violation, text_of(shown));
      std::fflush(stdout);
    }
  }
  fmt::print("\n{:40} applied  broken  seconds\n", fmt::format("{} scenarios, seed {}", scenarios, seed));
  for (size_t n = 0; n < laws.size(); ++n)
    fmt::print("{:40} {:7} {:7} {:8.1f}\n", laws[n].name, scores[n].applied, scores[n].broken, scores[n].seconds);
  for (size_t n = 0; n < laws.size(); ++n) {
    INFO(laws[n].name);
    CHECK(scores[n].broken == 0);
    CHECK((scores[n].applied > 0 || scenarios < 80));
  }
}

}  // namespace pucchsim::laws
