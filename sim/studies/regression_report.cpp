#include "sim/studies/regression_report.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "text/encoding.h"
#include "text/words.h"

namespace pucchsim {
namespace {

std::string movement(const MetricCheck& metric) {
  const char* direction = metric.is_worse() ? "worse" : "better";
  const std::string shift = metric.shift_db ? fmt::format(" by {:.2f} dB", std::abs(*metric.shift_db)) : "";
  return fmt::format("'{}': {} is {}{} (z = {:+.1f} along the curve, {:+.1f} at {:g} dB)", metric.label,
                     metric.metric->name, direction, shift, metric.pooled_z, metric.worst_z, metric.worst_snr_db);
}

std::string xml_text(const std::string& text) {
  const bool valid = is_utf8(text);
  std::string escaped;
  for (const char c : printable(text)) {
    const bool special = std::string_view("<>&\"").find(c) != std::string_view::npos || (!valid && (c & 0x80) != 0);
    escaped += special ? fmt::format("&#{};", c & 0xFF) : std::string(1, c);
  }
  return escaped;
}

Json curves_json(const Result& result) {
  Json curves = Json::array();
  for (const CurveResult& curve : result.curves) curves.push_back(to_json(curve));
  return curves;
}

}  // namespace

std::vector<std::string> findings(const BaselineCheck& check) {
  std::vector<std::string> sentences = check.problems;
  for (const MetricCheck& metric : check.metrics) {
    if (metric.failed) sentences.push_back(movement(metric));
  }
  if (check.failed() && !check.release.empty() && check.release != PUCCHSIM_VERSION) {
    sentences.push_back(fmt::format(
        "the baseline is from release {:.40}, and this is {}; docs/upgrading.md lists the results that moved between "
        "releases, and what to do",
        check.release, PUCCHSIM_VERSION));
  }
  for (const std::string& label : check.thin_curves) {
    sentences.push_back(fmt::format(
        "'{}' is too thin to detect a doubling of its error rates, or a shift of 1 dB; give it more trials", label));
  }
  sentences.insert(sentences.end(), check.notes.begin(), check.notes.end());
  return sentences;
}

std::string regression_text(const std::vector<BaselineCheck>& checks) {
  Table table = {{"baseline", "status", "metric", "shift, dB", "detects, dB"}};
  std::string details;
  for (const BaselineCheck& check : checks) {
    const MetricCheck* moved = check.most_moved();
    table.push_back({check.name, check.status(), moved != nullptr ? std::string((moved->metric)->name) : "-",
                     moved != nullptr && moved->shift_db ? fmt::format("{:+.2f}", *moved->shift_db) : "-",
                     check.detectable_db ? fmt::format("{:.2f}", *check.detectable_db) : "-"});
    for (const std::string& sentence : findings(check)) details += printable(check.name + ": " + sentence) + '\n';
  }
  const auto failed = std::ranges::count_if(checks, &BaselineCheck::failed);
  std::string others;
  for (const char* status : {"thin", "new"}) {
    const auto count = std::ranges::count(checks, status, &BaselineCheck::status);
    if (count > 0) others += fmt::format(", {} {}", count, status);
  }
  const std::string legend = wrapped(
      "A positive shift needs more SNR than the baseline. A shift as "
      "large as 'detects' would be found 19 times in 20.");
  return fmt::format("{}{}\n{}baselines: {} passed, {} failed{}\n", fitted_text(table, 3), legend, details,
                     std::ranges::count(checks, "passed", &BaselineCheck::status), failed, others);
}

Json regression_json(const std::vector<BaselineCheck>& checks) {
  Json json = file_header("regression");
  json["passed"] = std::ranges::none_of(checks, &BaselineCheck::failed);
  for (const BaselineCheck& check : checks) {
    Json metrics = Json::array();
    for (const MetricCheck& metric : check.metrics) {
      metrics.push_back({{"label", metric.label},
                         {"metric", metric.metric->name},
                         {"failed", metric.failed},
                         {"shift_db", optional_json(metric.shift_db)},
                         {"detectable_db", optional_json(metric.detectable_db)},
                         {"detectable_rise", optional_json(metric.detectable_rise)},
                         {"pooled_z", metric.pooled_z},
                         {"worst_z", metric.worst_z},
                         {"worst_snr_db", metric.worst_snr_db}});
    }
    const MetricCheck* moved = check.most_moved();
    json["baselines"].push_back({{"name", check.name},
                                 {"file", check.file.string()},
                                 {"status", check.status()},
                                 {"metric", moved != nullptr ? Json((moved->metric)->name) : Json()},
                                 {"shift_db", optional_json(moved != nullptr ? moved->shift_db : std::nullopt)},
                                 {"detectable_db", optional_json(check.detectable_db)},
                                 {"findings", findings(check)},
                                 {"checks", metrics},
                                 {"baseline", curves_json(check.baseline)},
                                 {"rerun", curves_json(check.rerun)}});
  }
  return json;
}

std::string junit_xml(const std::vector<BaselineCheck>& checks) {
  std::string cases;
  int skipped = 0;
  for (const BaselineCheck& check : checks) {
    cases += fmt::format(R"(    <testcase classname="regress" name="{}">)", xml_text(check.name));
    const std::string message = xml_text(join(findings(check), "; "));
    if (check.failed()) {
      cases += fmt::format(R"(<failure message="{0}">{0}</failure>)", message);
    } else if (!check.thin_curves.empty()) {
      cases += fmt::format(R"(<skipped message="{}"/>)", message);
      ++skipped;
    }
    cases += "</testcase>\n";
  }
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="pucchsim regress" tests="{}" failures="{}" errors="0" skipped="{}">
{}  </testsuite>
</testsuites>
)",
                     checks.size(), std::ranges::count_if(checks, &BaselineCheck::failed), skipped, cases);
}

}  // namespace pucchsim
