#include "sim/studies/conformance.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr double kDtxToAckLimit = 0.01;

/// The rows of the table, by the names of its columns.
const Json& requirements() {
  static const Json rows = [] {
    const std::pair<const char*, const char*> tables[] = {
#include "sim/studies/tables.inc"
    };
    const Table table = parse_plain_csv(tables[0].second);
    Json list = Json::array();
    for (size_t r = 1; r < table.size(); ++r) {
      Json& row = list.emplace_back();
      for (size_t c = 0; c < table[r].size(); ++c) {
        const std::string& cell = table[r][c];
        row[table[0][c]] = cell == "-" ? Json() : parse_number(cell) ? Json::parse(cell) : Json(cell);
      }
    }
    return list;
  }();
  return rows;
}

/// NACK to ACK is met far below its limit, since the threshold holds back most wrong decisions.
Json snr_points(const Json& row) {
  const double limit_db = row["snr_db"];
  const int step_db = row["metric"] == "nack_to_ack" ? 2 : 1;
  Json points;
  const bool coded = row["format"] > 1;
  for (int step = coded && row["uci_bits"] < 12 ? -7 : -6; step <= (coded ? 0 : 1); ++step)
    points.push_back(limit_db + step * step_db);
  return points;
}

Metric metric_of(const Json& row) {
  return metric_named(row["metric"].get<std::string>()).value_or(kBler);  // which the table calls uci_bler
}

Json signal_of(const Json& row) {
  Json signal = {{"type", "pucch" + row["format"].dump()}, {"bits", row["uci_bits"]}, {"symbols", row["symbols"]},
                 {"start_symbol", row["first_symbol"]},    {"slots", row["slots"]},   {"hopping", row["hopping"]}};
  if (row["prbs"] > 1) signal["prbs"] = row["prbs"];
  if (!row["additional_dmrs"].is_null()) signal["dmrs_additional"] = row["additional_dmrs"];
  if (row["bandwidth_mhz"] == 3 && row["hopping"] != "none") signal["second_prb"] = 3;
  return signal;
}

/// A clause for each requirement that the point misses.
std::vector<std::string> reasons_to_fail(const Json& point, const MetricResult& rate,
                                         const std::optional<MetricResult>& alarms) {
  std::vector<std::string> reasons;
  const auto require_below = [&](const std::string& name, const MetricResult& measured, double limit) {
    if (measured.value <= limit) return;
    reasons.push_back(fmt::format("{} is {:.3g} at {:g} dB, above its limit of {:g}{}", name, measured.value,
                                  point["limit_db"].get<double>(), limit,
                                  measured.low <= limit ? " (within its interval; raise stop.trials)" : ""));
  };
  require_below(point["metric"], rate, point["target"]);
  if (alarms) require_below("dtx_to_ack", *alarms, kDtxToAckLimit);
  if (!alarms) reasons.emplace_back("the receiver has no DTX threshold, so it cannot hold dtx_to_ack to its limit");
  return reasons;
}

Json point_json(Json point, const CurveResult& curve) {
  const Metric metric = metric_of(point);
  const double limit_db = point["limit_db"] = point["snr_db"];
  point.erase("snr_db");
  const PointResult& at_limit =
      std::ranges::min(curve.points, {}, [&](const PointResult& p) { return std::abs(p.snr_db - limit_db); });
  if (!at_limit.metrics.contains(metric)) throw InputError("stop.trials: too few to send both an ACK and a NACK");
  const MetricResult& rate = at_limit.metrics.at(metric);
  std::optional<MetricResult> alarms;
  if (at_limit.metrics.contains(kDtxToAck)) alarms = at_limit.metrics.at(kDtxToAck);
  const RequiredSnr& needed = curve.required_snr_db.at(metric);
  const std::vector<std::string> reasons = reasons_to_fail(point, rate, alarms);
  point.update({{"required_snr_db", to_json(needed)},
                {"margin_db", needed.value ? Json(limit_db - *needed.value) : Json()},
                {"at_limit", to_json(rate)},
                {"dtx_to_ack", to_json(alarms.value_or(MetricResult{{0.5, 0.5, 0.5}}))},
                {"passed", reasons.empty()},
                {"reasons", reasons}});
  return point;
}

}  // namespace

// The limit on DTX to ACK must hold as measured, so the threshold aims five standard deviations under it. A case is
// labelled by its row of the table, from 1.
Scenario conformance_scenario(const std::vector<int>& formats, const std::vector<std::string>& settings) {
  const bool coded = formats.front() > 1;
  Json document = {{"name", "conformance"},
                   {"receiver", {{"dtx_to_ack", coded ? 0.0075 : 0.0094}}},
                   {"stop", {{"trials", coded ? 20'000 : 1'000'000}}}};
  for (size_t i = 0; i < requirements().size(); ++i) {
    const Json& row = requirements()[i];
    if (std::ranges::count(formats, row["format"].get<int>()) == 0) continue;
    document["cases"][std::to_string(i + 1)] = {
        {"carrier", {{"scs_khz", row["scs_khz"]}, {"prbs", row["grid_prbs"]}}},
        {"signal", signal_of(row)},
        {"channel",
         {{"model", row["channel"]}, {"doppler_hz", row["doppler_hz"]}, {"rx_antennas", row["rx_antennas"]}}},
        {"targets", {{metric_of(row)->name, row["target"]}}},
        {"snr_db", snr_points(row)}};
  }
  Scenario scenario = stored_scenario(document, "conformance", {settings});
  const auto is_ours = [&](const Curve& curve) { return document["cases"].contains(curve.label); };
  if (scenario.curves.size() != document["cases"].size() || !std::ranges::all_of(scenario.curves, is_ours)) {
    throw InputError("--set: the test points are the cases of conformance, so it takes no sweep and no other cases");
  }
  return scenario;
}

Json conformance_report(const std::vector<Result>& results) {
  Json report = file_header("conformance");
  report["passed"] = true;
  for (const Result& result : results) {
    for (const CurveResult& curve : result.curves) {
      const Json point = point_json(requirements().at(std::stoul(curve.label) - 1), curve);
      report["points"].push_back(point);
      if (!point["passed"]) report["passed"] = false;
    }
  }
  return report;
}

}  // namespace pucchsim
