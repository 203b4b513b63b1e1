#include <nlohmann/json.hpp>

#include "sim/api/inner.h"
#include "sim/results/result_file.h"
#include "sim/results/run_folder.h"
#include "sim/studies/papr/papr_file.h"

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
  if (const auto& own = from.coverage) {
    const auto figure = [](const OpenEstimate& part) { return Figure{part.value, part.low, part.high}; };
    curve.coverage = {own->metric,
                      own->target,
                      figure(own->snr_db),
                      own->noise_dbm,
                      own->saturation_dbm,
                      figure(own->power_dbm),
                      own->limited_by,
                      figure(own->coupling_loss_db),
                      figure(own->net_gain_db)};
  }
  return curve;
}

Json document_of(const Result& result) {
  Json document = Json::parse(result.json, nullptr, false);
  if (!document.is_object()) throw InputError("the result's json is damaged");
  return document;
}

bool is_of_papr(const Json& document) {
  return document.value("kind", Json()) == "papr";
}

Result published_papr(const Json& document, const std::filesystem::path& file) {
  try {
    Result result{document.at("scenario").value("name", ""),
                  document.at("partial"),
                  document.at("warnings"),
                  {},
                  json_text(document)};
    for (const Json& curve : document.at("curves")) result.curves.push_back({curve.at("label")});
    return result;
  } catch (const Json::exception&) {
    throw InputError(file.string() + ": this result of papr is damaged");
  }
}

Table rows_of(const Json& document) {
  if (!is_of_papr(document)) return result_rows(result_from_json(document, "the result"));
  try {
    return papr_rows(document);
  } catch (const Json::exception&) {
    throw InputError("the result's json is damaged");
  }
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
    return is_of_papr(document) ? published_papr(document, file)
                                : published(result_from_json(document, file), document);
  });
}

std::vector<std::vector<std::string>> result_cells(const Result& result) {
  return translating_errors([&] { return rows_of(document_of(result)); });
}

std::string result_csv(const Result& result) {
  return csv_text(result_cells(result));
}

void save_result(const Result& result, const std::filesystem::path& folder) {
  translating_errors([&] {
    const Json document = document_of(result);
    const std::string csv = csv_text(rows_of(document));
    const RunFolder files(folder);
    files.set_aside(false);
    files.write_result(document, csv);
    if (!is_of_papr(document)) files.write_summary(csv_text(summary_rows(result_from_json(document, "the result"))));
  });
}

}  // namespace pucchsim::api
