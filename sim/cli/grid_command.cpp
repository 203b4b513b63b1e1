#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/session.h"
#include "sim/results/result_file.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

struct GridOptions {
  std::string file;
  std::vector<std::string> settings;
  std::optional<long long> slot;
  std::string payload;
  std::string curve;
  bool json = false;
};

const Setup& chosen_curve(const Scenario& scenario, const std::string& label) {
  std::vector<std::string> labels;
  for (const Curve& curve : scenario.curves) {
    if (label.empty() || curve.label == label) return curve.setup;
    labels.push_back(curve.label);
  }
  throw InputError(fmt::format("--curve: there is no curve '{}'. Allowed: '{}'", label, join(labels, "', '")));
}

/// As it was asked for. Else control information is zeros, and data as the seed draws it.
Payload chosen_payload(const Signal& signal, const std::string& bits, const Payload& drawn) {
  const PayloadLayout layout = signal.payload();
  if (!layout.is_control && bits.empty()) return drawn;
  if (!bits.empty() && (bits.size() != layout.bits || bits.find_first_not_of("01") != std::string::npos)) {
    throw InputError(fmt::format("--payload: '{}' is not allowed: {} is {}, so give that many of 0 and 1",
                                 bits.size() > 40 ? bits.substr(0, 40) + "..." : bits,
                                 layout.is_control ? "signal.bits" : "the number of bits", layout.bits));
  }
  if (signal.sr == SchedulingRequest::random) {
    throw InputError("signal.sr is random; choose one with --set signal.sr=positive or --set signal.sr=negative");
  }
  Payload payload(layout.size());
  for (int n = 0; n < bits.size(); ++n) payload.put(n, all_lanes<uint32_t>(bits[n] - '0'));
  if (signal.sr == SchedulingRequest::positive) payload.put(layout.bits, all_lanes(1U));
  return payload;
}

int grid(const GridOptions& options) {
  const Scenario scenario = open_scenario(options.file, {.settings = options.settings, .needs_snr = false});
  const Setup& setup = chosen_curve(scenario, options.curve);
  const long long slot = options.slot.value_or(0);
  if (slot < 0) throw InputError(fmt::format("--slot: {} is not allowed: slots are counted from 0", slot));
  const Draws draws = Draws::of_run(setup.seed, 0);
  Schedule schedule = draw_schedule(setup.carrier, setup.signal, draws);
  schedule.slots = all_lanes(static_cast<int>(slot % setup.carrier.slots_per_frame()));
  if (setup.harq.transmissions > 1) schedule.rv = setup.harq.rvs.front();
  const std::unique_ptr<Transmitter> transmitter = setup.signal.format->transmitter(setup.carrier, setup.signal);
  transmitter->map(chosen_payload(setup.signal, options.payload, transmitter->draw_payload(draws)), schedule);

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

}  // namespace

Command grid_command() {
  const auto options = std::make_shared<GridOptions>();
  return {
      "grid",
      "Print the resource elements that the wanted user sends, as JSON",
      "  pucchsim grid mine.yaml --slot 3 --payload 01",
      {scenario_argument(options->file),
       {"--slot", "The slot in which the occasion starts, counted on through the frames (default: 0)", &options->slot},
       {"--payload", "The bits, b(0) first; 1 is ACK (default: zeros; for pusch, random)", &options->payload},
       {"--curve", "The label of the curve (default: the first)", &options->curve},
       set_argument(options->settings),
       {"--json", "The output is JSON in any case", &options->json}},
      [options] { return grid(*options); }};
}

}  // namespace pucchsim
