#include "sim/results/result_file.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/scenario/yaml/node.h"
#include "text/files.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

bool fits_one_line(const Json& value) {
  const auto is_simple = [](const Json& item) {
    return item.is_primitive() || (item.is_array() && item.size() <= 2 && (item.empty() || item[0].is_number()));
  };
  return std::all_of(value.begin(), value.end(), is_simple) && (value.is_array() || value.size() <= 8);
}

void write_json(const Json& value, int depth, std::string& text) {
  if (!value.is_structured() || fits_one_line(value)) {
    text += value.dump(-1, ' ', false, Json::error_handler_t::replace);
    return;
  }
  text += value.is_object() ? '{' : '[';
  const char* separator = "\n";
  for (const auto& [key, item] : value.items()) {
    text.append(std::exchange(separator, ",\n")).append(depth + 1, ' ');
    if (value.is_object()) text += Json(key).dump(-1, ' ', false, Json::error_handler_t::replace) + ": ";
    write_json(item, depth + 1, text);
  }
  text.append("\n").append(depth, ' ') += value.is_object() ? '}' : ']';
}

/// Counts are written as whole numbers, so they stay exact in every reader.
Json count_json(double count) {
  return count == std::round(count) && count < 0x1p63 ? Json(static_cast<uint64_t>(count)) : Json(count);
}

Spread spread_from(const Json& spread) {
  return {spread.at("max"), spread.at("min"), spread.at("mean")};
}

std::optional<double> optional_from(const Json& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

Json metrics_json(const PointResult& point) {
  Json metrics = Json::object();
  for (const auto& [metric, result] : point.metrics) {
    Json& entry = metrics[metric->name] = to_json(result);
    entry["events"] = count_json(result.events);
    entry["total"] = count_json(result.total);
    if (result.effective_total > 0) entry["effective_total"] = count_json(std::round(result.effective_total));
    if (result.threshold_error > 0) entry["threshold_error"] = result.threshold_error;
  }
  return metrics;
}

/// What each user has of its own at a point.
Json user_json(const PointResult& point) {
  Json json = {{"threshold", optional_json(point.threshold)}, {"metrics", metrics_json(point)}};
  const Roc& roc = point.roc;
  if (roc.thresholds.empty()) return json;
  json["roc"]["threshold"] = roc.thresholds;
  for (const auto& [metric, counts] :
       {std::pair(roc.false_alarm_metric, roc.false_alarms), std::pair(roc.miss_metric, roc.misses)}) {
    for (const Count& count : counts) {
      Json& entry = json["roc"][metric->name];
      entry["value"].push_back(count.n > 0 ? count.x / count.n : 0);
      entry["events"].push_back(count_json(count.x));
      entry["total"].push_back(count_json(count.n));
    }
  }
  return json;
}

Json required_json(const CurveResult& curve) {
  Json json = Json::object();
  for (const auto& [metric, required] : curve.required_snr_db) json[metric->name] = to_json(required);
  return json;
}

Roc roc_from(const Json& json) {
  Roc roc{.thresholds = json.at("threshold")};
  if (json.contains(kSrFalse->name)) std::tie(roc.miss_metric, roc.false_alarm_metric) = std::pair(kSrMissed, kSrFalse);
  const auto count = [&](Metric metric, size_t rung) {
    return Count{json.at(metric->name).at("events").at(rung), json.at(metric->name).at("total").at(rung)};
  };
  for (size_t rung = 0; rung < roc.thresholds.size(); ++rung) {
    roc.misses.push_back(count(roc.miss_metric, rung));
    roc.false_alarms.push_back(count(roc.false_alarm_metric, rung));
  }
  return roc;
}

PointResult point_from(const Json& point, const Json& user) {
  PointResult result{point.at("snr_db"), point.at("trials"), point.at("stop")};
  for (const auto& [name, metric] : user.at("metrics").items()) {
    const MetricResult read{{metric.at("value"), metric.at("low"), metric.at("high")},
                            metric.at("events"),
                            metric.at("total"),
                            metric.value("effective_total", 0.0),
                            metric.value("threshold_error", 0.0)};
    if (read.value < 0 || read.events < 0 || read.total <= 0 || read.effective_total < 0) {
      throw std::invalid_argument(fmt::format("{} at {:g} dB has a negative value or no total", name, result.snr_db));
    }
    if (const std::optional<Metric> known = metric_named(name)) result.metrics[*known] = read;
  }
  result.threshold = optional_from(user.value("threshold", Json()));
  if (user.contains("roc")) result.roc = roc_from(user["roc"]);
  return result;
}

std::map<Metric, RequiredSnr> required_from(const Json& json) {
  std::map<Metric, RequiredSnr> all;
  for (const auto& [name, required] : json.at("required_snr_db").items()) {
    if (const std::optional<Metric> known = metric_named(name)) {
      all[*known] = {required.at("target"), optional_from(required.at("value")), optional_from(required.at("low")),
                     optional_from(required.at("high"))};
    }
  }
  return all;
}

Coverage coverage_from(const Json& json) {
  const auto figure = [&](const char* name) {
    const Json& part = json.at(name);
    return OpenEstimate{optional_from(part.at("value")), optional_from(part.at("low")), optional_from(part.at("high"))};
  };
  return {json.at("metric"),     json.at("target"),          figure("snr_db"),
          json.at("noise_dbm"),  json.at("saturation_dbm"),  figure("power_dbm"),
          json.at("limited_by"), figure("coupling_loss_db"), figure("net_gain_db")};
}

CurveResult curve_from(const Json& curve) {
  const Json& sequences = curve.at("sequences");
  CurveResult result{curve.at("label"),
                     std::make_shared<const Json>(curve.at("overrides")),
                     curve.at("domain"),
                     curve.value("method", "plain"),
                     curve.value("uncoded", false),
                     sequences.value("name", ""),
                     sequences.value("fdss", 0.0),
                     spread_from(sequences.at("papr_db")),
                     spread_from(sequences.at("cm_db")),
                     required_from(curve)};
  if (curve.contains("path") && !curve["path"].is_null()) result.path = curve["path"];
  std::vector<CurveResult> users;
  for (const Json& json : curve.value("users", Json::array())) {
    CurveResult& user = users.emplace_back(result);
    user.label = user_label(result.label, users.size() - 1);
    user.required_snr_db = required_from(json);
  }
  result.users = std::move(users);
  if (curve.contains("coverage")) result.coverage = coverage_from(curve["coverage"]);
  for (const Json& point : curve.at("points")) {
    result.points.push_back(point_from(point, point));
    for (size_t i = 0; i < result.users.size(); ++i)
      result.users[i].points.push_back(point_from(point, point.at("users").at(i)));
  }
  return result;
}

/// Without the library's "[json.exception.type_error.302] ".
std::string plain_message(const std::exception& error) {
  const std::string message = error.what();
  return printable(message.substr(message.starts_with('[') ? message.find(' ') + 1 : 0, 200));
}

}  // namespace

Json file_header(const std::string& kind) {
  // The measures of a set hold no scenario and no counts, which is all that has changed since version 1.
  Json header = {{"format_version", kind == "sequence-stats" ? 1 : kFormatVersion}, {"version", PUCCHSIM_VERSION}};
  if (!kind.empty()) header["kind"] = kind;
  return header;
}

std::string json_text(const Json& document) {
  std::string text;
  write_json(document, 0, text);
  return text + '\n';
}

Json read_versioned(const std::filesystem::path& file) {
  const auto limit_depth = [&](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth <= kDeepestNesting) return true;
    throw InputError(fmt::format("{}: nesting is deeper than the limit of {}", file.string(), kDeepestNesting));
  };
  Json document;
  try {
    document = Json::parse(read_text(file, kLargestResultMib), limit_depth);
  } catch (const Json::exception& error) {
    throw InputError(
        fmt::format("{}: the file is damaged or is not a result: {}", file.string(), plain_message(error)));
  }
  if (!document.is_object() || !document.contains("format_version") ||
      !document["format_version"].is_number_unsigned()) {
    throw InputError(fmt::format("{}: this is not a result file: it has no format_version", file.string()));
  }
  if (document["format_version"] > kFormatVersion) {
    throw InputError(fmt::format("{}: format version {} is newer than this program reads ({}); upgrade pucchsim",
                                 file.string(), document["format_version"].dump(), kFormatVersion));
  }
  return document;
}

Json optional_json(const std::optional<double>& value) {
  return value ? Json(*value) : Json();
}

Json to_json(const Spread& spread) {
  return {{"max", spread.max}, {"min", spread.min}, {"mean", spread.mean}};
}

Json to_json(const Estimate& estimate) {
  return {{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

Json to_json(const RequiredSnr& required) {
  return {{"target", required.target},
          {"value", optional_json(required.value)},
          {"low", optional_json(required.low)},
          {"high", optional_json(required.high)}};
}

Json to_json(const Coverage& coverage) {
  const auto figure = [](const OpenEstimate& part) {
    return Json{
        {"value", optional_json(part.value)}, {"low", optional_json(part.low)}, {"high", optional_json(part.high)}};
  };
  return {{"metric", coverage.metric},
          {"target", coverage.target},
          {"snr_db", figure(coverage.snr_db)},
          {"noise_dbm", coverage.noise_dbm},
          {"saturation_dbm", coverage.saturation_dbm},
          {"power_dbm", figure(coverage.power_dbm)},
          {"limited_by", coverage.limited_by},
          {"coupling_loss_db", figure(coverage.coupling_loss_db)},
          {"net_gain_db", figure(coverage.net_gain_db)}};
}

Json to_json(const CurveResult& curve) {
  Json json = {{"label", curve.label},
               {"overrides", *curve.overrides},
               {"domain", curve.domain},
               {"path", curve.path.empty() ? Json() : Json(curve.path)},
               {"method", curve.method},
               {"uncoded", curve.uncoded},
               {"sequences",
                {{"name", curve.set_name},
                 {"fdss", curve.fdss},
                 {"papr_db", to_json(curve.papr_db)},
                 {"cm_db", to_json(curve.cm_db)}}},
               {"required_snr_db", required_json(curve)}};
  if (curve.coverage) json["coverage"] = to_json(*curve.coverage);
  for (const CurveResult& user : curve.users) json["users"].push_back({{"required_snr_db", required_json(user)}});
  for (size_t p = 0; p < curve.points.size(); ++p) {
    const PointResult& point = curve.points[p];
    Json& entry =
        json["points"].emplace_back(Json{{"snr_db", point.snr_db}, {"trials", point.trials}, {"stop", point.stop}});
    entry.update(user_json(point));
    for (const CurveResult& user : curve.users) entry["users"].push_back(user_json(user.points[p]));
  }
  return json;
}

Json to_json(const Result& result) {
  Json json = file_header();
  json["partial"] = result.partial;
  json["warnings"] = result.warnings;
  json["scenario"] = *result.scenario;
  for (const CurveResult& curve : result.curves) json["curves"].push_back(to_json(curve));
  return json;
}

Result result_from_json(const Json& document, const std::filesystem::path& file) {
  try {
    const Json& scenario = document.at("scenario");
    Result result{scenario.value("name", ""), std::make_shared<const Json>(scenario), document.value("partial", false),
                  document.value("warnings", std::vector<std::string>())};
    for (const Json& curve : document.at("curves")) result.curves.push_back(curve_from(curve));
    result.format_version = document.value("format_version", kFormatVersion);
    return result;
  } catch (const std::exception& error) {
    throw InputError(
        fmt::format("{}: the file is damaged or is not the result of a run: {}", file.string(), plain_message(error)));
  }
}

Scenario scenario_in(const Json& stored, int format_version, const std::filesystem::path& file,
                     ScenarioOptions options) {
  options.former_defaults = options.former_defaults || format_version == 1;
  return stored_scenario(stored, file, options);
}

}  // namespace pucchsim
