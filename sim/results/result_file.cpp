#include "sim/results/result_file.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/scenario/node.h"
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

Json spread_json(const Spread& spread) {
  return {{"max", spread.max}, {"min", spread.min}, {"mean", spread.mean}};
}

Spread spread_from(const Json& spread) {
  return {spread.at("max"), spread.at("min"), spread.at("mean")};
}

std::optional<double> optional_from(const Json& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

PointResult point_from(const Json& point) {
  PointResult result{point.at("snr_db"), point.at("trials"), point.at("stop")};
  for (const auto& [name, metric] : point.at("metrics").items()) {
    const MetricResult read{{metric.at("value"), metric.at("low"), metric.at("high")},
                            metric.at("events"),
                            metric.at("total"),
                            metric.value("effective_total", 0.0)};
    if (read.value < 0 || read.events < 0 || read.total <= 0 || read.effective_total < 0) {
      throw std::invalid_argument(fmt::format("{} at {:g} dB has a negative value or no total", name, result.snr_db));
    }
    if (const std::optional<Metric> known = metric_named(name)) result.metrics[*known] = read;
  }
  result.threshold = optional_from(point.value("threshold", Json()));
  return result;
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
                     spread_from(sequences.at("cm_db"))};
  for (const auto& [name, required] : curve.at("required_snr_db").items()) {
    if (const std::optional<Metric> known = metric_named(name)) {
      result.required_snr_db[*known] = {required.at("target"), optional_from(required.at("value")),
                                        optional_from(required.at("low")), optional_from(required.at("high"))};
    }
  }
  for (const Json& point : curve.at("points")) result.points.push_back(point_from(point));
  result.path = curve.value("path", "");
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

Json to_json(const Estimate& estimate) {
  return {{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

Json to_json(const RequiredSnr& required) {
  return {{"target", required.target},
          {"value", optional_json(required.value)},
          {"low", optional_json(required.low)},
          {"high", optional_json(required.high)}};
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
                 {"papr_db", spread_json(curve.papr_db)},
                 {"cm_db", spread_json(curve.cm_db)}}},
               {"required_snr_db", Json::object()}};
  for (const auto& [metric, required] : curve.required_snr_db)
    json["required_snr_db"][metric->name] = to_json(required);
  for (const PointResult& point : curve.points) {
    Json metrics = Json::object();
    for (const auto& [metric, result] : point.metrics) {
      Json& entry = metrics[metric->name] = to_json(result);
      entry["events"] = count_json(result.events);
      entry["total"] = count_json(result.total);
      if (result.effective_total > 0) entry["effective_total"] = count_json(std::round(result.effective_total));
    }
    json["points"].push_back({{"snr_db", point.snr_db},
                              {"trials", point.trials},
                              {"stop", point.stop},
                              {"threshold", optional_json(point.threshold)},
                              {"metrics", metrics}});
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
    return result;
  } catch (const std::exception& error) {
    throw InputError(
        fmt::format("{}: the file is damaged or is not the result of a run: {}", file.string(), plain_message(error)));
  }
}

Result read_result(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path file = is_directory(path, ignored) ? path / "result.json" : path;
  return result_from_json(read_versioned(file), file);
}

Table result_rows(const Result& result) {
  Table rows = {
      {"label", "snr_db", "metric", "value", "low", "high", "events", "total", "trials", "stop", "path", "threshold"}};
  const auto number = [](double value) { return fmt::format("{}", value); };
  for (const CurveResult& curve : result.curves) {
    for (const PointResult& point : curve.points) {
      for (const auto& [metric, m] : point.metrics) {
        rows.push_back({curve.label, number(point.snr_db), std::string(metric->name), number(m.value), number(m.low),
                        number(m.high), number(m.events), number(m.total), std::to_string(point.trials), point.stop,
                        curve.path, point.threshold ? number(*point.threshold) : ""});
      }
    }
  }
  return rows;
}

}  // namespace pucchsim
