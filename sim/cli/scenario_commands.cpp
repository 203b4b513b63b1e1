// The commands that simulate nothing: init, check, grid and schema.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/results/result_file.h"
#include "sim/scenario/reference.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/words.h"
#include "transmitters/pucch.h"

namespace pucchsim {
namespace {

constexpr const char* kStarter = R"(# A pucchsim scenario. Run it with `pucchsim run FILE`.
# Only signal.type and snr_db are required; `pucchsim check FILE` prints every default.

carrier: {scs_khz: 30, prbs: 51}

signal:
  type: pucch0              # pucch0, pucch1 or pusch
  bits: 1                   # HARQ bits, 0 to 2
  symbols: 2
  hopping: intra-slot       # none, intra-slot or inter-slot
  sequences: nr-type1-12    # see `pucchsim seq list`; or a file beside this one

channel:
  model: TDLC300            # awgn, flat, PedA, PedB, TDL-A to TDL-E with delay_spread_ns, ...
  doppler_hz: 100
  rx_antennas: 2
  timing_offset_us: 0       # or {uniform: [0, 1]}

# Other users inherit signal and channel, and take any other sequence group.
# interferers:
#   - sir_db: 6
#     signal: {n_id: 1}

receiver:
  type: correlation         # correlation, coherent or optimum
  dtx_to_ack: 0.01          # sets the detection threshold; or off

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
  int slot = 0;
  std::string payload;
  std::string curve;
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

int check(const Options& options) {
  const Scenario scenario = open_scenario(options.file, {.settings = options.settings, .may_be_for_papr = true});
  for (const std::string& warning : warnings_before_run(scenario))
    fmt::print(stderr, "warning: {}\n", printable(warning));
  Json document = *scenario.document;
  document.erase("sequence_files");
  fmt::print("{}", options.json ? json_text(document) : to_yaml(document));
  return kDone;
}

const Setup& chosen_curve(const Scenario& scenario, const std::string& label) {
  std::vector<std::string> labels;
  for (const Curve& curve : scenario.curves) {
    if (label.empty() || curve.label == label) return curve.setup;
    labels.push_back(curve.label);
  }
  throw InputError(fmt::format("--curve: there is no curve '{}'. Allowed: '{}'", label, join(labels, "', '")));
}

int chosen_message(const Signal& signal, const std::string& payload) {
  if (!payload.empty() && (payload.size() != signal.bits || payload.find_first_not_of("01") != std::string::npos)) {
    throw InputError(fmt::format("--payload: '{}' is not allowed: signal.bits is {}, so give that many of 0 and 1",
                                 payload, signal.bits));
  }
  if (signal.sr == SchedulingRequest::random) {
    throw InputError("signal.sr is random; choose one with --set signal.sr=positive or --set signal.sr=negative");
  }
  const std::vector<Uci> messages = uci_messages(signal);
  const Uci sent{payload.empty() ? 0 : std::stoi(payload, nullptr, 2), signal.sr == SchedulingRequest::positive};
  const auto found = std::ranges::find(messages, sent);
  return found == messages.end() ? kSilence : static_cast<int>(found - messages.begin());
}

int grid(const Options& options) {
  const Scenario scenario = open_scenario(options.file, {.settings = options.settings, .needs_snr = false});
  const Setup& setup = chosen_curve(scenario, options.curve);
  const int frame = setup.carrier.slots_per_frame();
  if (options.slot < 0 || options.slot >= frame) {
    throw InputError(fmt::format("--slot: {} is not a slot of the frame at {} kHz. Allowed: 0 to {}", options.slot,
                                 setup.carrier.scs_khz, frame - 1));
  }
  const Draws draws{setup.seed};
  const IntLanes slots = all_lanes(options.slot);
  const IntLanes groups = draw_groups(setup.signal, draws);
  const std::unique_ptr<Transmitter> transmitter = make_transmitter(setup.carrier, setup.signal);
  if (auto* pucch = dynamic_cast<PucchTransmitter*>(transmitter.get())) {
    pucch->send(all_lanes(chosen_message(setup.signal, options.payload)), slots, groups);
  } else if (options.payload.empty()) {
    transmitter->transmit(draws, slots, groups);
  } else {
    throw InputError("--payload applies to PUCCH; pusch sends random bits, which follow from the seed");
  }

  const auto rounded = [](float value) { return std::round(value * 1e7) / 1e7 + 0.0; };
  Json document = {{"symbols", Json::array()}, {"symbol_numbers", Json::array()}, {"prbs", Json::array()}};
  const Allocation& allocation = transmitter->allocation();
  for (int l = 0; l < allocation.symbol_count(); ++l) {
    Json& row = document["symbols"].emplace_back();
    for (const ComplexLanes& element : transmitter->sent().at(0, l))
      row.push_back({rounded(element.re[0]), rounded(element.im[0])});
    document["symbol_numbers"].push_back(allocation.symbols[l].time);
    document["prbs"].push_back(allocation.symbols[l].first_subcarrier / kSubcarriersPerPrb);
  }
  fmt::print("{}", json_text(document));
  return kDone;
}

Argument scenario_argument(Options& options) {
  return {"SCENARIO", "A scenario file, or a result.json", &options.file, true};
}

Argument set_argument(Options& options) {
  return {"--set", "Set a scenario key: KEY=VALUE. May be repeated", &options.settings};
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
  return {
      "check",
      "Validate a scenario, and print it with every default filled in",
      "  pucchsim check mine.yaml\n  pucchsim check mine.yaml --set channel.model=PedB --json",
      {scenario_argument(*options), set_argument(*options), {"--json", "Print JSON instead of YAML", &options->json}},
      [options] { return check(*options); }};
}

Command grid_command() {
  const auto options = std::make_shared<Options>();
  return {"grid",
          "Print the resource elements that the wanted user sends, as JSON",
          "  pucchsim grid mine.yaml --slot 3 --payload 01",
          {scenario_argument(*options),
           {"--slot", "The slot of the frame in which the occasion starts (default: 0)", &options->slot},
           {"--payload", "The HARQ bits, b(0) first; 1 is ACK (default: zeros)", &options->payload},
           {"--curve", "The label of the curve (default: the first)", &options->curve},
           set_argument(*options),
           {"--json", "The output is JSON in any case", &options->json}},
          [options] { return grid(*options); }};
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
