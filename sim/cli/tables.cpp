#include "sim/cli/tables.h"

#include <fmt/format.h>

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

/// Empty for a single point, which has no crossing to look for.
std::string needed_text(const CurveResult& curve, Metric metric) {
  const RequiredSnr& required = curve.required_snr_db.at(metric);
  const std::vector<CurveSample> samples = curve.samples(metric);
  if (samples.size() < 2) return "";
  if (required.value) return snr_text(required);
  const double from_db = curve.detects_from_db(metric);
  if (samples.back().value > required.target) return "not reached";
  if (from_db == HUGE_VAL) return "too little is detected";
  const auto meets = [&](const CurveSample& sample) {
    return sample.snr_db < from_db || sample.value <= required.target;
  };
  if (required.low || !std::ranges::all_of(samples, meets)) return "too few errors to tell";
  return from_db == -HUGE_VAL ? "met at every point" : "met once most is detected";
}

std::string required_text(const CurveResult& curve) {
  Table table;
  for (const auto& [metric, required] : curve.required_snr_db) {
    const std::string needed = needed_text(curve, metric);
    if (needed.empty()) continue;
    table.push_back(
        {fmt::format("SNR for {} = {:g}:", metric->name, required.target), needed + (required.value ? " dB" : "")});
  }
  return aligned_text(table, 2);
}

/// A row for each curve: the SNR that it needs, or its rates if it has a single point.
std::string summary_text(const Result& result) {
  const std::vector<const CurveResult*> curves = curves_and_users(result);
  const bool single = std::ranges::all_of(curves, [](const CurveResult* curve) { return curve->points.size() == 1; });
  std::map<std::pair<Metric, double>, std::vector<std::string>> columns;  // by metric and target
  const auto put = [&](Metric metric, double target, size_t row, const std::string& cell) {
    if (!cell.empty()) columns.try_emplace({metric, target}, curves.size(), "-").first->second[row] = cell;
  };
  Table table = {{"curve"}};
  if (single) table[0].emplace_back("SNR, dB");
  for (size_t row = 0; row < curves.size(); ++row) {
    const CurveResult& curve = *curves[row];
    table.push_back({curve.label});
    for (const auto& [metric, required] : curve.required_snr_db)
      put(metric, required.target, row, needed_text(curve, metric));
    if (!single) continue;
    table.back().push_back(fmt::format("{:g}", curve.points[0].snr_db));
    for (const auto& [metric, rate] : curve.points[0].metrics) put(metric, 0, row, rate_text(rate));
  }
  if (columns.empty()) return "";
  for (const auto& [column, cells] : columns) {
    table[0].push_back(std::string(column.first->name) + (single ? "" : fmt::format(" = {:g}", column.second)));
    for (size_t row = 0; row < cells.size(); ++row) table[row + 1].push_back(cells[row]);
  }
  return fmt::format("\n{}\n{}", single ? "All curves" : "SNR needed, dB", fitted_text(table));
}

/// Explains the notations that `text` uses.
std::string run_legend(const std::string& text, const Result& result) {
  const auto uses = [&](const char* notation) { return text.find(notation) != std::string::npos; };
  std::string legend = "Intervals are 95 %: \u00B1 is a share of the rate, and [a, b] is in dB.";
  if (uses("<")) legend += " <x is the upper end of the interval, where there were few errors or none.";
  if (uses("[-,") || uses(" -]")) legend += " A - in an interval is an end that these points do not settle.";
  legend += " stop names the limit that ended the point. PAPR and CM (cubic metric) span the set's sequences.";
  if (std::ranges::any_of(result.curves, &CurveResult::set_is_dmrs))
    legend += " In formats 2 to 4 and pusch, those are the DMRS alone; `pucchsim papr` measures the data too.";
  if (std::ranges::any_of(result.curves, &CurveResult::uncoded))
    legend += " For pusch, bler is that of a slot's uncoded block.";
  return wrapped(legend);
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
  return fitted_text(table, 0) + required_text(curve) + '\n';
}

std::string curve_text(const CurveResult& curve) {
  const std::string set =
      printable(curve.set_name) + (curve.fdss > 0 ? fmt::format(" with FDSS {:g}", curve.fdss) : "");
  std::string text = wrapped(printable(curve.label));
  text += wrapped(fmt::format("{}: PAPR {:.2f} to {:.2f} dB, CM {:.2f} to {:.2f} dB; {} domain{}", set,
                              curve.papr_db.min, curve.papr_db.max, curve.cm_db.min, curve.cm_db.max, curve.domain,
                              curve.method == "plain" ? "" : "; importance sampling"));
  text += points_text(curve);
  for (const CurveResult& user : curve.users)
    text += wrapped(printable(user.label) + ", against the wanted user's SNR") + points_text(user);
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

}  // namespace

std::string result_text(const Result& result) {
  std::string text;
  for (const CurveResult& curve : result.curves) text += curve_text(curve);
  const std::string summary = curves_and_users(result).size() > 1 ? summary_text(result) : "";
  return text + run_legend(text, result) + summary;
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
    rates.push_back({set->name, fmt::format("{:.2e}", study->mean),
                     study->percentile_95 ? fmt::format("{:.2e}", *study->percentile_95) : "-",
                     fmt::format("{:.2e}", study->worst_rate),
                     worst ? fmt::format("{:.2e} at {}, shift {}", worst->rate, pair_text(worst->pair),
                                         fmt::join(worst->shifts, " "))
                           : "-"});
    rates_title = fmt::format("{} of the pairs at {:g} dB, by {}", metric, study->snr_db, study->method);
  }
  std::string text = ranking.label.empty() ? "" : wrapped(printable(ranking.label));
  text += wrapped(printable(ranking.summary));
  for (const std::string& caveat : ranking.caveats) text += wrapped(printable(caveat));
  if (rates.size() > 1) {
    text += fmt::format("\nThe worst pair of groups (wanted, interferer)\n{}\n{}\n{}", fitted_text(worst_pairs, 3, 2),
                        rates_title, fitted_text(rates));
  }
  return fmt::format("{}\nRanked over all groups\n{}\n{}\n", text, fitted_text(all_groups, 5, 2), fitted_text(costs));
}

std::string ranking_legend() {
  return wrapped(
      "Lower is better, and sets that do not differ share a rank. Intervals, as [a, b] or \u00B1, are 95 %; those of "
      "the differences from the first set hold together. <x is an upper bound. The column 95 % is the rate that 95 % "
      "of the pairs stay under. A ? marks a worst pair that is undecided. A shift is the interferer's cyclic shift "
      "less the wanted user's. PAPR, CM (cubic metric) and correlation (Method 1: the peak over all delays) are the "
      "largest of each set. Net gain is the SNR gain plus the CM saved.");
}

}  // namespace pucchsim
