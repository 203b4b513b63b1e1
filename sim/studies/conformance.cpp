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
      for (size_t c = 0; c < table[r].size(); ++c)
        row[table[0][c]] = parse_number(table[r][c]) ? Json::parse(table[r][c]) : Json(table[r][c]);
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
  for (int step = -6; step <= 1; ++step) points.push_back(limit_db + step * step_db);
  return points;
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

}  // namespace

// The limit on DTX to ACK must hold as measured, so the threshold aims five standard deviations under it.
Scenario conformance_scenario(const std::vector<std::string>& settings) {
  Json document = {{"name", "conformance"}, {"receiver", {{"dtx_to_ack", 0.0094}}}, {"stop", {{"trials", 1'000'000}}}};
  int number = 0;
  for (const Json& row : requirements()) {
    document["cases"][std::to_string(++number)] = {
        {"carrier", {{"scs_khz", row["scs_khz"]}, {"prbs", row["grid_prbs"]}}},
        {"signal",
         {{"type", "pucch" + row["format"].dump()},
          {"bits", row["uci_bits"]},
          {"symbols", row["symbols"]},
          {"start_symbol", row["first_symbol"]},
          {"slots", row["slots"]},
          {"hopping", row["hopping"]}}},
        {"channel",
         {{"model", row["channel"]}, {"doppler_hz", row["doppler_hz"]}, {"rx_antennas", row["rx_antennas"]}}},
        {"targets", {{row["metric"], row["target"]}}},
        {"snr_db", snr_points(row)}};
  }
  Scenario scenario = stored_scenario(document, "conformance", {settings});
  if (scenario.document->contains("sweep") || scenario.curves.size() != requirements().size()) {
    throw InputError("--set: the test points are the cases of conformance, so it takes no sweep and no other cases");
  }
  return scenario;
}

Json conformance_report(const Result& result) {
  Json report = file_header("conformance");
  report["passed"] = true;
  for (size_t i = 0; i < requirements().size(); ++i) {
    Json point = requirements()[i];
    const CurveResult& curve = result.curves.at(i);
    const Metric metric = metric_named(point["metric"].get<std::string>()).value_or(kAckMissed);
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
    const bool passed = reasons.empty();
    point.update({{"required_snr_db", to_json(needed)},
                  {"margin_db", needed.value ? Json(limit_db - *needed.value) : Json()},
                  {"at_limit", to_json(rate)},
                  {"dtx_to_ack", to_json(alarms.value_or(MetricResult{{0.5, 0.5, 0.5}}))},
                  {"passed", passed},
                  {"reasons", reasons}});
    report["points"].push_back(point);
    if (!passed) report["passed"] = false;
  }
  return report;
}

}  // namespace pucchsim
