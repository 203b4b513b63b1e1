#include "sim/cli/tables.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "text/table.h"

namespace pucchsim {
namespace {

/// With no events, the upper bound; with so few that the interval is lopsided, its upper end.
std::string rate_text(const MetricResult& metric) {
  if (metric.value == 0) return metric.high > 0 ? fmt::format("<{:.1e}", metric.high) : "0";
  if (metric.high > 1.995 * metric.value) return fmt::format("{:.0e} <{:.0e}", metric.value, metric.high);
  const double percent = 100 * std::max(metric.high - metric.value, metric.value - metric.low) / metric.value;
  return fmt::format("{:.2e} {:>4}", metric.value, fmt::format("\u00B1{:.0f}%", std::ceil(percent)));
}

std::string decibels(const std::optional<double>& value, bool signed_value = false) {
  if (!value) return "-";
  return signed_value ? fmt::format("{:+.2f}", *value + 0.0) : fmt::format("{:.2f}", *value);
}

std::string snr_text(const RequiredSnr& required) {
  if (!required.value) return "-";
  return fmt::format("{:.2f} [{}, {}]", *required.value, decibels(required.low), decibels(required.high));
}

std::string required_text(const CurveResult& curve) {
  Table table;
  for (const auto& [metric, required] : curve.required_snr_db) {
    const std::vector<CurveSample> samples = curve.samples(metric);
    if (samples.size() < 2) continue;
    const char* why_not = samples.back().value > required.target                      ? "not reached"
                          : samples.front().value <= required.target && !required.low ? "met at every point"
                                                                                      : "too few errors to tell";
    table.push_back({fmt::format("SNR for {} = {:g}:", metric->name, required.target),
                     required.value ? snr_text(required) + " dB" : why_not});
  }
  return aligned_text(table, 2);
}

std::string points_text(const CurveResult& curve) {
  std::vector<Metric> metrics;
  Table table = {{"SNR, dB", "trials"}};
  for (const MetricRow& metric : kMetrics) {
    if (curve.points_with(&metric).empty()) continue;
    metrics.push_back(&metric);
    table.front().emplace_back(metric.name);
  }
  table.front().emplace_back("stop");
  for (const PointResult& point : curve.points) {
    std::vector<std::string>& row =
        table.emplace_back(std::vector{fmt::format("{:g}", point.snr_db), std::to_string(point.trials)});
    for (const Metric metric : metrics)
      row.push_back(point.metrics.contains(metric) ? rate_text(point.metrics.at(metric)) : "-");
    row.push_back(point.stop);
  }
  return aligned_text(table, 0) + required_text(curve) + '\n';
}

std::string curve_text(const CurveResult& curve) {
  std::string text =
      fmt::format("{}\n{}: PAPR {:.2f} to {:.2f} dB, CM {:.2f} to {:.2f} dB; {} domain{}\n{}", printable(curve.label),
                  printable(curve.set_name) + (curve.fdss > 0 ? fmt::format(" with FDSS {:g}", curve.fdss) : ""),
                  curve.papr_db.min, curve.papr_db.max, curve.cm_db.min, curve.cm_db.max, curve.domain,
                  curve.method == "plain" ? "" : "; importance sampling", points_text(curve));
  for (const CurveResult& user : curve.users)
    text += printable(user.label) + ", against the wanted user's SNR\n" + points_text(user);
  return text;
}

/// What a ranking orders by, for one curve.
std::string figure_text(const Ranking& ranking, const CurveResult& curve) {
  if (const std::optional<MetricResult> rate = rate_at(ranking, curve)) return rate_text(*rate);
  const RequiredSnr& required = curve.required_snr_db.at(ranking.metric);
  const std::vector<CurveSample> samples = curve.samples(ranking.metric);
  if (required.value || samples.empty()) return snr_text(required);
  return fmt::format("{:.1e} at {:g} dB", samples.back().value, samples.back().snr_db);
}

std::string pair_text(GroupPair pair) {
  return fmt::format("{}, {}", pair.wanted, pair.interferer);
}

std::string shifts_text(const std::vector<int>& shifts) {
  std::string text;
  for (const int shift : shifts) text += (text.empty() ? "" : " ") + std::to_string(shift);
  return text;
}

}  // namespace

std::string result_text(const Result& result) {
  std::string text;
  for (const CurveResult& curve : result.curves) text += curve_text(curve);
  const bool uncoded = std::ranges::any_of(result.curves, &CurveResult::uncoded);
  return text + "Intervals are 95 %." + (uncoded ? " For pusch, bler is that of a slot's uncoded block." : "") + "\n";
}

std::string ranking_text(const Ranking& ranking, const Result& result) {
  const std::string metric(ranking.metric->name);
  const std::string figure = ranking.at_snr_db ? metric : "SNR, dB";
  Table worst_pairs = {{"rank", "set", "worst pair", "its " + figure, "PAPR, dB", "CM, dB"}};
  Table rates = {{"set", "mean", "95 %", "worst pair", "worst alignment"}};
  Table all_groups = {{"rank", "set", figure, "difference, dB", "verdict"}};
  Table costs = {{"set", "PAPR, dB", "CM, dB", "correlation", "net gain, dB"}};
  std::string rates_title;
  for (const RankedSet* set : by_rank(ranking)) {
    const CurveResult& curve = result.curves[set->curve];
    const std::optional<PairedDifference>& paired = set->difference;
    all_groups.push_back(
        {std::to_string(set->rank), set->name, figure_text(ranking, curve),
         paired ? fmt::format("{:+.3f} \u00B1{:.3f}", paired->value, paired->high - paired->value) : "-",
         verdict(ranking, *set)});
    costs.push_back({set->name, decibels(curve.papr_db.max), decibels(curve.cm_db.max),
                     set->correlation ? fmt::format("{:.3f}", *set->correlation) : "-",
                     decibels(net_gain_db(ranking, *set), true)});
  }
  for (const RankedSet* set : by_worst_pair(ranking)) {
    const CurveResult& curve = result.curves[set->curve];
    const PairStudy* study = &*set->pairs;
    worst_pairs.push_back({std::to_string(study->rank), set->name,
                           pair_text(study->worst_pair()) + (study->contenders > 1 ? " ?" : ""),
                           figure_text(ranking, study->curve), decibels(curve.papr_db.max), decibels(curve.cm_db.max)});
    const std::optional<WorstAlignment>& worst = study->alignment;
    rates.push_back(
        {set->name, fmt::format("{:.2e}", study->mean),
         study->percentile_95 ? fmt::format("{:.2e}", *study->percentile_95) : "-",
         fmt::format("{:.2e}", study->worst_rate),
         worst ? fmt::format("{:.2e} at {}, shift {}", worst->rate, pair_text(worst->pair), shifts_text(worst->shifts))
               : "-"});
    rates_title = fmt::format("{} of the pairs at {:g} dB, by {}", metric, study->snr_db, study->method);
  }
  std::string text = ranking.label.empty() ? "" : printable(ranking.label) + "\n";
  text += wrapped(printable(ranking.summary));
  for (const std::string& caveat : ranking.caveats) text += wrapped(printable(caveat));
  if (rates.size() > 1) {
    text += fmt::format("\nThe worst pair of groups (wanted, interferer)\n{}\n{}\n{}", aligned_text(worst_pairs, 3),
                        rates_title, aligned_text(rates));
  }
  return fmt::format("{}\nRanked over all groups\n{}\n{}\n", text, aligned_text(all_groups, 5), aligned_text(costs));
}

std::string ranking_legend() {
  return wrapped(
      "Lower is better, and sets that do not differ share a rank. Intervals are 95 %; those of the differences from "
      "the "
      "first set hold together. A ? marks a worst pair that is undecided. A shift is the interferer's cyclic shift "
      "less "
      "the wanted user's. PAPR, CM and correlation (Method 1) are the largest of each set. Net gain is the SNR gain "
      "plus "
      "the CM saved.");
}

std::string conformance_text(const Json& report) {
  Table table = {{"table", "metric", "format", "symbols", "antennas", "kHz", "MHz", "limit, dB", "needed, dB",
                  "margin, dB", "DTX to ACK", "result"}};
  const auto number = [](const Json& value) {
    return value.is_null() ? "-" : fmt::format("{:.2f}", value.get<double>());
  };
  int passed = 0;
  std::string reasons;
  for (const Json& point : report["points"]) {
    passed += point["passed"] ? 1 : 0;
    table.push_back({point["table"], point["metric"], point["format"].dump(),
                     (point["slots"] > 1 ? point["slots"].dump() + " x " : "") + point["symbols"].dump(),
                     point["rx_antennas"].dump(), point["scs_khz"].dump(), point["bandwidth_mhz"].dump(),
                     fmt::format("{:.1f}", point["limit_db"].get<double>()), number(point["required_snr_db"]["value"]),
                     number(point["margin_db"]), fmt::format("{:.4f}", point["dtx_to_ack"]["value"].get<double>()),
                     point["passed"] ? "pass" : "FAIL"});
    for (const std::string reason : point["reasons"])
      reasons += fmt::format("row {}, table {}: {}\n", table.size() - 1, table.back().front(), reason);
  }
  return fmt::format("{}\n{}conformance: {} passed, {} failed\n", aligned_text(table, 2), reasons, passed,
                     report["points"].size() - passed);
}

}  // namespace pucchsim
