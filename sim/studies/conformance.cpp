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
    Json list = Json::array();
    for (const std::string_view name : {"requirements", "requirements-pusch"}) {
      const Table table = parse_plain_csv(
          std::ranges::find(tables, name, [](auto& entry) { return std::string_view(entry.first); })->second);
      for (size_t r = 1; r < table.size(); ++r) {
        Json& row = list.emplace_back();
        for (size_t c = 0; c < table[r].size(); ++c) {
          const std::string& cell = table[r][c];
          row[table[0][c]] = cell == "-" ? Json() : parse_number(cell) ? Json::parse(cell) : Json(cell);
        }
      }
    }
    return list;
  }();
  return rows;
}

bool is_pusch(const Json& row) {
  return row["format"] == "pusch";
}

bool has_feature(const Json& row, const char* feature) {
  return row.value("feature", Json()) == feature;
}

std::string format_of(const Json& row) {
  return is_pusch(row) ? "pusch" : row["format"].dump();
}

bool is_in_clause(const Json& row, const std::string& clause) {
  const std::string table = row["table"];
  return clause == "all" || table == clause || table.starts_with(clause + ".") || table.starts_with(clause + "-");
}

/// NACK to ACK is met far below its limit, since the threshold holds back most wrong decisions.
Json snr_points(const Json& row) {
  const double limit_db = row["snr_db"];
  if (is_pusch(row)) return {limit_db - 5, limit_db - 3.5, limit_db - 2.5, limit_db - 1.5, limit_db};
  const int step_db = row["metric"] == "nack_to_ack" ? 2 : 1;
  Json points;
  const bool coded = row["format"] > 1;
  const int last = has_feature(row, "misprint") ? 7 : coded ? 0 : 1;
  for (int step = coded && row["uci_bits"] < 12 ? -7 : -6; step <= last; ++step)
    points.push_back(limit_db + step * step_db);
  return points;
}

Metric metric_of(const Json& row) {
  return metric_named(row["metric"].get<std::string>()).value_or(kBler);  // which the table calls uci_bler
}

Json signal_of(const Json& row) {
  if (is_pusch(row)) {
    return {{"type", "pusch"},     {"waveform", row["waveform"]},
            {"prbs", row["prbs"]}, {"dmrs_mapping", row["mapping"]},
            {"mcs", row["mcs"]},   {"mcs_table", row["mcs_table"]}};
  }
  Json signal = {{"type", "pucch" + row["format"].dump()}, {"bits", row["uci_bits"]}, {"symbols", row["symbols"]},
                 {"start_symbol", row["first_symbol"]},    {"slots", row["slots"]},   {"hopping", row["hopping"]}};
  if (row["prbs"] > 1) signal["prbs"] = row["prbs"];
  if (!row["additional_dmrs"].is_null()) signal["dmrs_additional"] = row["additional_dmrs"];
  if (row["bandwidth_mhz"] == 3 && row["hopping"] != "none") signal["second_prb"] = 3;
  if (has_feature(row, "bundling")) signal["bundling"] = true;
  if (has_feature(row, "subslot")) signal["subslot_symbols"] = 7;
  return signal;
}

/// A clause for each requirement that the point misses.
std::vector<std::string> reasons_to_fail(const Json& point, const MetricResult& rate,
                                         const std::optional<MetricResult>& alarms) {
  std::vector<std::string> reasons;
  const auto require_within = [&](const std::string& name, const MetricResult& measured, double limit, bool rises) {
    if (rises ? measured.value >= limit : measured.value <= limit) return;
    reasons.push_back(fmt::format(
        "{} is {:.3g} at {:g} dB, {} its limit of {:g}{}", name, measured.value, point["limit_db"].get<double>(),
        rises ? "below" : "above", limit,
        measured.low <= limit && limit <= measured.high ? " (within its interval; raise stop.trials)" : ""));
  };
  if (!has_feature(point, "misprint")) require_within(point["metric"], rate, point["target"], metric_of(point)->rises);
  if (alarms) require_within("dtx_to_ack", *alarms, kDtxToAckLimit, false);
  if (!alarms && !is_pusch(point))
    reasons.emplace_back("the receiver has no DTX threshold, so it cannot hold dtx_to_ack to its limit");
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
  if (is_pusch(point)) point.erase("dtx_to_ack");
  return point;
}

std::vector<std::string> chosen_formats(const std::string& list) {
  std::vector<std::string> formats;
  for (const std::string& entry : split(list, ',')) {
    const std::string name = fold_name(entry);
    const std::string number = name.starts_with("pucch") ? name.substr(5) : std::string(trim(entry));
    if (name != "pusch" && (number.size() != 1 || number[0] < '0' || number[0] > '4')) {
      throw InputError(
          fmt::format("--formats: '{}' is not a PUCCH format. Allowed: 0 to 4 and pusch, separated by commas", entry));
    }
    formats.push_back(name == "pusch" ? name : number);
  }
  return formats;
}

std::vector<std::string> chosen_clauses(const std::string& list) {
  std::vector<std::string> clauses;
  for (const std::string& entry : split(list, ',')) {
    const std::string& clause = clauses.emplace_back(trim(entry));
    if (std::ranges::any_of(requirements(), [&](const Json& row) { return is_in_clause(row, clause); })) continue;
    throw InputError(
        fmt::format("--clauses: '{}' has no test point here. Allowed: all, or 8.2.1, 8.2.2, 8.3.2 to 8.3.7, 8.3.12 to "
                    "8.3.14 and 11.3.2, or any clause above or below those",
                    entry));
  }
  return clauses;
}

}  // namespace

std::vector<ConformancePart> conformance_parts(const std::string& formats, const std::string& clauses) {
  const std::vector<std::string> named = chosen_formats(!formats.empty()  ? formats
                                                        : clauses.empty() ? "0,1,2,3,4"
                                                                          : "0,1,2,3,4,pusch");
  const std::vector<std::string> within =
      chosen_clauses(clauses.empty() ? "8.2,8.3.2,8.3.3,8.3.4,8.3.5,8.3.6,8.3.7" : clauses);
  std::vector<ConformancePart> parts = {{"formats 0 and 1"}, {"formats 2 to 4"}, {"pusch"}};
  for (int index = 0; index < requirements().size(); ++index) {
    const Json& row = requirements()[index];
    if (std::ranges::count(named, format_of(row)) == 0) continue;
    if (std::ranges::any_of(within, [&](const std::string& clause) { return is_in_clause(row, clause); }))
      parts[is_pusch(row) ? 2 : row["format"] > 1 ? 1 : 0].rows.push_back(index);
  }
  std::erase_if(parts, [](const ConformancePart& part) { return part.rows.empty(); });
  if (parts.empty()) throw InputError(fmt::format("--clauses {} has no test point of --formats {}", clauses, formats));
  return parts;
}

// The limit on DTX to ACK must hold as measured, so the threshold aims five standard deviations under it. A case is
// labelled by its row of the table, from 1.
Scenario conformance_scenario(const ConformancePart& part, const std::vector<std::string>& settings) {
  const Json& first = requirements()[part.rows.front()];
  Json document = {{"name", "conformance"}};
  if (is_pusch(first)) {
    document.update({{"harq", {{"transmissions", 4}}}, {"stop", {{"trials", 160}}}});
  } else {
    const bool coded = first["format"] > 1;
    document.update(
        {{"receiver", {{"dtx_to_ack", coded ? 0.0075 : 0.0094}}}, {"stop", {{"trials", coded ? 20'000 : 1'000'000}}}});
  }
  for (const int i : part.rows) {
    const Json& row = requirements()[i];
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
