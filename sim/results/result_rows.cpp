// The rows of result.csv and summary.csv.
#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "sim/results/result_file.h"

namespace pucchsim {
namespace {

std::string number_cell(const std::optional<double>& value) {
  return value ? fmt::format("{}", *value) : "";
}

std::string value_cell(const Json& value) {
  if (value.is_string()) return value;
  return value.is_number_float() ? number_cell(value.get<double>()) : value.dump();
}

void append_cells(std::vector<std::string>& row, const std::vector<std::string>& cells) {
  row.insert(row.end(), cells.begin(), cells.end());
}

constexpr const char* kCoverageHeading =
    "coverage_metric,power_dbm,power_low_dbm,power_high_dbm,coupling_loss_db,coupling_loss_low_db,"
    "coupling_loss_high_db,net_gain_db,net_gain_low_db,net_gain_high_db,limited_by";

std::vector<std::string> coverage_cells(const Coverage& coverage) {
  std::vector<std::string> cells = {coverage.metric};
  for (const OpenEstimate& figure : {coverage.power_dbm, coverage.coupling_loss_db, coverage.net_gain_db})
    append_cells(cells, {number_cell(figure.value), number_cell(figure.low), number_cell(figure.high)});
  cells.push_back(coverage.limited_by);
  return cells;
}

/// Calls `visit(curve's index, the curve as that user has it, the cell of the column "user")`.
template <typename Visit>
void each_user(const Result& result, const Visit& visit) {
  for (size_t c = 0; c < result.curves.size(); ++c) {
    const CurveResult& curve = result.curves[c];
    visit(c, curve, "");
    for (size_t user = 0; user < curve.users.size(); ++user) visit(c, curve.users[user], std::to_string(user));
  }
}

}  // namespace

// The curves count through the cases and then the sweep's keys, of which the last changes fastest.
Table sweep_columns(const Json& scenario, size_t curves) {
  Table axes;  // each is its heading, and then its values
  if (const Json cases = scenario.value("cases", Json::object()); !cases.empty()) {
    axes.push_back({"case"});
    for (const auto& item : cases.items()) axes.back().push_back(item.key());
  }
  const Json sweep = scenario.value("sweep", Json::object());
  for (const auto& [key, values] : sweep.items()) {
    if (values.empty()) continue;
    axes.push_back({key == "snr_db" ? "sweep.snr_db" : key});
    for (const Json& value : values) axes.back().push_back(value_cell(value));
  }
  Table table(curves + 1, std::vector<std::string>(axes.size()));
  size_t stride = 1;
  for (size_t a = axes.size(); a-- > 0;) {
    const size_t count = axes[a].size() - 1;
    table[0][a] = axes[a][0];
    for (size_t c = 0; c < curves; ++c) table[c + 1][a] = axes[a][1 + c / stride % count];
    stride *= count;
  }
  return table;
}

Table result_rows(const Result& result) {
  const Table swept = sweep_columns(*result.scenario, result.curves.size());
  Table rows = {{"label", "snr_db", "metric", "value", "low", "high", "events", "total", "trials", "stop", "path",
                 "threshold", "user"}};
  append_cells(rows[0], swept[0]);
  each_user(result, [&](size_t c, const CurveResult& own, const std::string& user) {
    for (const PointResult& point : own.points) {
      for (const auto& [metric, m] : point.metrics) {
        rows.push_back({own.label, number_cell(point.snr_db), std::string(metric->name), number_cell(m.value),
                        number_cell(m.low), number_cell(m.high), number_cell(m.events), number_cell(m.total),
                        std::to_string(point.trials), point.stop, result.curves[c].path, number_cell(point.threshold),
                        user});
        append_cells(rows.back(), swept[c + 1]);
      }
    }
  });
  return rows;
}

Table summary_rows(const Result& result) {
  const Table swept = sweep_columns(*result.scenario, result.curves.size());
  std::set<Metric> metrics;
  for (const CurveResult* curve : curves_and_users(result)) {
    for (const auto& [metric, unused] : curve->required_snr_db) metrics.insert(metric);
  }
  Table rows = parse_plain_csv(kSummaryHeading);
  append_cells(rows[0], swept[0]);
  for (const Metric metric : metrics) {
    for (const char* field : {"target", "snr_db", "snr_low_db", "snr_high_db"})
      rows[0].push_back(fmt::format("{}_{}", metric->name, field));
  }
  const bool has_coverage = !result.curves.empty() && result.curves.front().coverage;
  if (has_coverage) append_cells(rows[0], parse_plain_csv(kCoverageHeading).front());
  each_user(result, [&](size_t c, const CurveResult& own, const std::string& user) {
    // Only the wanted user's set is measured.
    rows.push_back({own.label, user, user.empty() ? number_cell(own.papr_db.max) : "",
                    user.empty() ? number_cell(own.cm_db.max) : "", result.partial ? "true" : "false"});
    append_cells(rows.back(), swept[c + 1]);
    for (const Metric metric : metrics) {
      const auto found = own.required_snr_db.find(metric);
      if (found == own.required_snr_db.end()) {
        append_cells(rows.back(), {"", "", "", ""});
        continue;
      }
      const RequiredSnr& snr = found->second;
      append_cells(rows.back(),
                   {number_cell(snr.target), number_cell(snr.value), number_cell(snr.low), number_cell(snr.high)});
    }
    if (has_coverage) append_cells(rows.back(), coverage_cells(own.coverage.value_or(Coverage())));
  });
  return rows;
}

}  // namespace pucchsim
