#include "sim/studies/papr/papr_file.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "sim/results/self_check.h"

namespace pucchsim {
namespace {

/// To far less than any interval or bin, but without the digits that rounding errors decide.
double tidy(double value) {
  return std::round(value * 1e6) / 1e6 + 0.0;
}

Json tidy(const std::optional<double>& value) {
  return value ? Json(tidy(*value)) : Json();
}

Json estimate_json(const std::optional<Estimate>& estimate) {
  if (!estimate) return {{"value", nullptr}, {"low", nullptr}, {"high", nullptr}};
  return {{"value", tidy(estimate->value)}, {"low", tidy(estimate->low)}, {"high", tidy(estimate->high)}};
}

Json distribution_json(const Distribution& distribution) {
  Json json = {{"largest", tidy(distribution.largest)}};
  for (const ExceededLevel& level : distribution.levels) {
    json["exceeded"].push_back(
        {{"share", level.share}, {"value", tidy(level.value)}, {"low", tidy(level.low)}, {"high", tidy(level.high)}});
  }
  Json& ccdf = json["ccdf"];
  for (const auto& [level, share] : distribution.ccdf) {
    ccdf["level"].push_back(tidy(level));
    ccdf["value"].push_back(share.value);
    ccdf["low"].push_back(share.low);
    ccdf["high"].push_back(share.high);
  }
  return json;
}

Json symbols_json(const SymbolFigures& figures) {
  return {{"symbols", figures.symbols},
          {"papr_db", distribution_json(figures.papr_db)},
          {"sample_power_db", distribution_json(figures.sample_power_db)},
          {"cm_db", estimate_json(figures.cm_db)},
          {"largest_cm_db", tidy(figures.largest_cm_db)},
          {"fluctuation",
           {{"peak_db", distribution_json(figures.peak_db)},
            {"depth_db", distribution_json(figures.depth_db)},
            {"variance_db2", distribution_json(figures.variance_db2)}}}};
}

Json amplifier_json(const AmplifierStudy& study) {
  Json json = {{"trials", study.trials},
               {"channel_mhz", study.channel.spacing_hz / 1e6},
               {"filter_mhz", study.channel.filter_hz / 1e6},
               {"aclr_limit_db", study.aclr_limit_db},
               {"evm_limit_percent", study.evm_limit_percent},
               {"floor_aclr_db", estimate_json(study.floor_aclr_db)},
               {"saturation_dbm", study.power.saturation_dbm},
               {"power_dbm", estimate_json(study.power.dbm)},
               {"limited_by", name_of(study.power.limited_by)}};
  for (const auto& [limit, backoff_db] : study.required_db)
    json["required_backoff_db"][name_of(limit)] = estimate_json(backoff_db);
  json["required_backoff_db"]["both"] = estimate_json(study.for_both_db());
  for (const OperatingPoint& point : study.points) {
    json["points"].push_back({{"backoff_db", point.backoff_db},
                              {"input_backoff_db", tidy(point.input_backoff_db)},
                              {"aclr_db", estimate_json(point.aclr_db)},
                              {"evm_percent", estimate_json(point.evm_percent)},
                              {"inband_margin_db", estimate_json(point.margin_db(Limit::inband))},
                              {"mask_margin_db", estimate_json(point.margin_db(Limit::mask))}});
  }
  return json;
}

Json curve_json(const PaprCurve& measured) {
  const EnvelopeStudy& envelope = measured.envelope;
  Json json = {{"label", measured.curve.label},
               {"overrides", *measured.curve.overrides},
               {"trials", envelope.trials},
               {"nfft", envelope.nfft}};
  if (envelope.data) json["data"] = symbols_json(*envelope.data);
  if (envelope.reference) json["reference"] = symbols_json(*envelope.reference);
  if (const auto& imbalance = envelope.imbalance) {
    json["imbalance_db"] = {{"antennas", estimate_json(imbalance->antennas_db)},
                            {"symbols", estimate_json(imbalance->symbols_db)},
                            {"subcarriers", estimate_json(imbalance->subcarriers_db)}};
  }
  if (const auto& window = measured.window) {
    json["window"] = {{"max_db", tidy(window->max_db)},
                      {"min_db", tidy(window->min_db)},
                      {"variance_db2", tidy(window->variance_db2)}};
  }
  if (!measured.row_papr_db.empty()) json["sequences"]["name"] = measured.curve.setup.signal.sequences->name;
  for (const double papr_db : measured.row_papr_db) json["sequences"]["papr_db"].push_back(tidy(papr_db));
  if (measured.amplifier) json["amplifier"] = amplifier_json(*measured.amplifier);
  return json;
}

/// Lists the numbers under one curve. A figure is named by its path, and `at` is its share, level, row or back-off.
struct RowWriter {
  std::string label;
  Table& rows;

  void add(const std::string& figure, const Json& at, const Json& value, const Json& low = {}, const Json& high = {}) {
    const auto cell = [](const Json& number) { return number.is_null() ? "" : number.dump(); };
    rows.push_back({label, figure, cell(at), cell(value), cell(low), cell(high)});
  }

  void walk(const std::string& path, const Json& at, const Json& node) {
    if (node.is_number()) {
      add(path, at, node);
    } else if (node.contains("level")) {
      for (size_t i = 0; i < node["level"].size(); ++i) {
        add(path, node["level"][i], node.at("value").at(i), node.at("low").at(i), node.at("high").at(i));
      }
    } else if (node.contains("value")) {
      add(path, node.value("share", at), node["value"], node.at("low"), node.at("high"));
    } else if (node.is_array()) {
      for (size_t i = 0; i < node.size(); ++i) walk(path, i, node[i]);
    } else if (node.is_object()) {
      for (const auto& [key, item] : node.items()) {
        if (key == "overrides" || key == "backoff_db") continue;
        walk(path.empty() ? key : fmt::format("{}.{}", path, key), node.value("backoff_db", at), item);
      }
    }
  }
};

}  // namespace

Json papr_document(const Scenario& scenario, const PaprResult& result) {
  Json document = file_header("papr");
  document["partial"] = result.partial;
  document["warnings"] = scenario.warnings;
  document["scenario"] = *scenario.document;
  document["curves"] = Json::array();
  for (const PaprCurve& curve : result.curves)
    require_possible(document["curves"].emplace_back(curve_json(curve)), curve.curve.label);
  return document;
}

Table papr_rows(const Json& document) {
  const Json& curves = document.at("curves");
  const Table swept = sweep_columns(document.at("scenario"), curves.size());
  Table rows = {{"label", "figure", "at", "value", "low", "high"}};
  rows[0].insert(rows[0].end(), swept[0].begin(), swept[0].end());
  for (size_t c = 0; c < curves.size(); ++c) {
    const size_t first = rows.size();
    RowWriter{curves[c].at("label"), rows}.walk("", {}, curves[c]);
    for (size_t r = first; r < rows.size(); ++r)
      rows[r].insert(rows[r].end(), swept[c + 1].begin(), swept[c + 1].end());
  }
  return rows;
}

}  // namespace pucchsim
