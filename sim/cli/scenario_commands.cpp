// The commands that simulate nothing: init, check and schema.
#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/results/result_file.h"
#include "sim/scenario/keys/keys.h"
#include "sim/scenario/keys/reference.h"
#include "sim/studies/advice.h"
#include "text/files.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

constexpr const char* kStarter = R"(# A pucchsim scenario. Run it with `pucchsim run FILE`.
# Only signal.type and snr_db are required; `pucchsim check FILE` prints the defaults.

carrier: {scs_khz: 30, prbs: 51}

signal:
  type: pucch0              # pucch0 to pucch4, or pusch
  bits: 1                   # 0 to 2 in formats 0 and 1; else 3 or more
  symbols: 2
  hopping: intra-slot       # none, intra-slot or inter-slot
  sequences: nr-type1-12    # see `pucchsim seq list`; or a file beside this one

channel:
  model: TDLC300            # awgn, flat, PedA, PedB, TDL-A to TDL-E with delay_spread_ns, ...
  doppler_hz: 100
  rx_antennas: 2
  timing_offset_us: 0       # or {uniform: [0, 1]}

# Other users inherit signal and channel. Those of this cell are known to the receiver, and decoded too:
# users:
#   - signal: {cyclic_shift: 3}
# Those of other cells take any other sequence group:
# interferers:
#   - sir_db: 6
#     signal: {n_id: random}

receiver:
  type: correlation         # correlation, coherent or optimum
  dtx_to_ack: 0.01          # sets the detection threshold; or off
  calibration: scenario     # that threshold holds beside the other users too; or noise

snr_db: "-8:2:6"            # from:step:to, a list or a number
stop: {errors: 200, max_trials: 1e6}

# Every combination is a curve.
# sweep:
#   channel.rx_antennas: [1, 2, 4]
)";

struct Options {
  std::string file;
  std::vector<std::string> settings;
  bool json = false;
  bool markdown = false;
};

int init(const Options& options) {
  const std::filesystem::path file = options.file.empty() ? "scenario.yaml" : options.file;
  std::error_code ignored;
  if (exists(symlink_status(file, ignored)))
    throw InputError(fmt::format("{} exists already; give another name", file.string()));
  require_writable_folder(file.parent_path());
  write_atomically(file, kStarter);
  if (options.json) fmt::print("{}", json_text({{"file", file.string()}}));
  fmt::print(stderr, "wrote {0}; simulate it with: pucchsim run {0}\n", file.string());
  return kDone;
}

/// The keys that act on some curve. One of another user counts for the top level too, from which it inherits.
std::set<std::string> applying_keys(const Scenario& scenario) {
  std::set<std::string> paths;
  for (const Curve& curve : scenario.curves) {
    for (const auto& [path, unused] : curve.values->items()) {
      if (!path.starts_with("targets.")) paths.insert(path);
      if (list_of(path) != nullptr) paths.insert(path.substr(path.find('.', path.find('.') + 1) + 1));
    }
    for (int user = 0; user < curve.setup.user_count(); ++user) {
      for (const Metric metric : metrics_of(curve.setup, user)) paths.insert("targets." + std::string(metric->name));
    }
  }
  return paths;
}

/// Takes the other keys out of the sections of a scenario, or of an entry of one of its lists.
void keep_applying(Json& owner, const std::string& prefix, const std::vector<Key>& keys,
                   const std::set<std::string>& applying) {
  for (const Key& key : keys) {
    const size_t dot = key.path.find('.');
    const std::string section = key.path.substr(0, dot);
    if (dot == std::string::npos || applying.contains(prefix + key.path) || !owner.contains(section)) continue;
    owner[section].erase(key.path.substr(dot + 1));
    if (owner[section].empty()) owner.erase(section);
  }
}

std::string applying_yaml(Json document, const Scenario& scenario) {
  const std::set<std::string> applying = applying_keys(scenario);
  keep_applying(document, "", scenario_keys(), applying);
  for (const UserList& list : user_lists()) {
    Json& entries = document[list.name];
    for (size_t i = 0; i < entries.size(); ++i) keep_applying(entries[i], list.prefix(i), list.keys, applying);
  }
  return to_yaml(document);
}

int check(const Options& options) {
  Scenario scenario = open_scenario(options.file, {.settings = options.settings, .may_be_for_papr = true});
  add_advice(scenario);
  for (const std::string& warning : scenario.warnings) fmt::print(stderr, "warning: {}\n", printable(warning));
  Json document = *scenario.document;
  document.erase("sequence_files");
  for (const std::string& note : scenario.notes) {
    if (!options.json) fmt::print("# {}\n", printable(note));
  }
  fmt::print("{}", options.json ? json_text(document) : applying_yaml(document, scenario));
  return kDone;
}

}  // namespace

Command init_command() {
  const auto options = std::make_shared<Options>();
  return {"init",
          "Write a commented starter scenario",
          "  pucchsim init mine.yaml",
          {{"FILE", "Where to write it (default: scenario.yaml)", &options->file},
           {"--json", "Print the file's name as JSON", &options->json}},
          [options] { return init(*options); }};
}

Command check_command() {
  const auto options = std::make_shared<Options>();
  return {"check",
          "Validate a scenario, and print the keys that apply to it, with their defaults",
          "  pucchsim check mine.yaml\n  pucchsim check mine.yaml --set channel.model=PedB --json",
          {scenario_argument(options->file),
           set_argument(options->settings),
           {"--json", "Print JSON instead of YAML, with the keys that do not apply too", &options->json}},
          [options] { return check(*options); }};
}

Command schema_command() {
  const auto options = std::make_shared<Options>();
  return {"schema",
          "Print the JSON Schema of scenarios, for editors",
          "  pucchsim schema > scenario.schema.json\n  pucchsim schema --markdown",
          {{"--markdown", "Print the reference tables instead", &options->markdown},
           {"--json", "The default", &options->json}},
          [options] {
            fmt::print("{}", options->markdown ? key_reference() : scenario_schema());
            return kDone;
          }};
}

}  // namespace pucchsim
