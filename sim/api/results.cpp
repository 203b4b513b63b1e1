#include <nlohmann/json.hpp>

#include "sim/api/inner.h"
#include "sim/results/result_file.h"
#include "sim/results/run_folder.h"

namespace pucchsim::api {
namespace {

Curve published_curve(const CurveResult& from) {
  Curve curve{from.label, from.domain, published(from.papr_db), published(from.cm_db)};
  for (const auto& [metric, snr] : from.required_snr_db) {
    curve.required_snr_db[std::string(metric->name)] = {snr.target, snr.value, snr.low, snr.high};
  }
  for (const PointResult& measured : from.points) {
    Point& point =
        curve.points.emplace_back(Point{measured.snr_db, measured.trials, measured.stop, {}, measured.threshold});
    for (const auto& [metric, m] : measured.metrics) {
      point.metrics[std::string(metric->name)] = {m.value, m.low, m.high, m.events, m.total};
    }
  }
  curve.path = from.path;
  for (const CurveResult& user : from.users) curve.users.push_back(published_curve(user));
  return curve;
}

Json document_of(const Result& result) {
  Json document = Json::parse(result.json, nullptr, false);
  if (!document.is_object()) throw InputError("the result's json is damaged");
  return document;
}

}  // namespace

Spread published(const pucchsim::Spread& spread) {
  return {spread.max, spread.min, spread.mean};
}

Result published(const pucchsim::Result& inner, const Json& document) {
  Result result{inner.name, inner.partial, inner.warnings, {}, json_text(document)};
  for (const CurveResult& curve : inner.curves) result.curves.push_back(published_curve(curve));
  return result;
}

std::string version() {
  return PUCCHSIM_VERSION;
}

Result read_result(const std::filesystem::path& path) {
  return translating_errors([&] {
    std::error_code ignored;
    const std::filesystem::path file = is_directory(path, ignored) ? path / "result.json" : path;
    const Json document = read_versioned(file);
    return published(result_from_json(document, file), document);
  });
}

std::string result_csv(const Result& result) {
  return translating_errors([&] { return csv_text(result_rows(result_from_json(document_of(result), "the result"))); });
}

void save_result(const Result& result, const std::filesystem::path& folder) {
  translating_errors([&] {
    const Json document = document_of(result);
    const pucchsim::Result inner = result_from_json(document, "the result");
    const RunFolder files(folder);
    files.set_aside(false);
    files.write_result(document, csv_text(result_rows(inner)));
    files.write_summary(csv_text(summary_rows(inner)));
  });
}

}  // namespace pucchsim::api
