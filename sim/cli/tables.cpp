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
  const double level = metric->falling(required.target);
  if (samples.back().value > level) return "not reached";
  if (from_db == HUGE_VAL) return "too little is detected";
  const auto meets = [&](const CurveSample& sample) { return sample.snr_db < from_db || sample.value <= level; };
  if (required.low || !std::ranges::all_of(curve.samples(metric, &Estimate::high), meets))
    return "too few errors to tell";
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
std::string run_legend(const std::string& text) {
  const auto uses = [&](const char* notation) { return text.find(notation) != std::string::npos; };
  std::string legend = "\u00B1 and [a, b] are 95 % intervals";
  if (uses("[-,") || uses(" -]")) legend += " (- is an open end)";
  if (uses("<")) legend += "; <x is an upper bound";
  if (uses("* ")) legend += "; * stopped at max_trials";
  return wrapped(legend + ".");
}

/// The most precise of a metric's rates, if all the others agree with it.
std::optional<MetricResult> common_rate(const CurveResult& curve, Metric metric) {
  std::vector<MetricResult> rates;
  for (const PointResult* point : curve.points_with(metric)) rates.push_back(point->metrics.at(metric));
  const MetricResult best = std::ranges::max(rates, {}, &MetricResult::total);
  const auto agrees = [&](const MetricResult& rate) { return rate.low <= best.high && best.low <= rate.high; };
  return std::ranges::all_of(rates, agrees) ? std::optional(best) : std::nullopt;
}

std::string points_text(const CurveResult& curve) {
  std::vector<Metric> metrics;
  Table table = {{"SNR, dB", "trials "}};
  std::string alarms;
  for (const MetricRow& metric : kMetrics) {
    if (curve.points_with(&metric).empty()) continue;
    // A threshold that holds its target makes a column of equal rates.
    if (const auto rate = &metric == kDtxToAck ? common_rate(curve, &metric) : std::nullopt) {
      alarms = fmt::format("{}: {}{}\n", metric.name, rate_text(*rate),
                           curve.points.size() > 1 ? ", alike at all points" : "");
      continue;
    }
    const auto has_events = [&](const PointResult* point) { return point->metrics.at(&metric).events > 0; };
    if (&metric == kUndetected && std::ranges::none_of(curve.points_with(&metric), has_events)) {
      alarms += fmt::format("{}: none in these trials\n", metric.name);
      continue;
    }
    metrics.push_back(&metric);
    table.front().emplace_back(metric.name);
  }
  for (const PointResult& point : curve.points) {
    const char* mark = point.stop == "max_trials" ? "*" : point.stop == "interrupted" ? " interrupted" : " ";
    std::vector<std::string>& row =
        table.emplace_back(std::vector{fmt::format("{:g}", point.snr_db), std::to_string(point.trials) + mark});
    for (const Metric metric : metrics)
      row.push_back(point.metrics.contains(metric) ? rate_text(point.metrics.at(metric)) : "-");
  }
  return fitted_text(table, 0) + alarms + required_text(curve) + '\n';
}

std::string curve_text(const CurveResult& curve) {
  const std::string set = printable(curve.set_name) +
                          (curve.fdss > 0 ? fmt::format(" with FDSS {:g}", curve.fdss) : "") +
                          (curve.set_is_dmrs ? " (the DMRS alone)" : "");
  std::string text = wrapped(printable(curve.label) + (curve.uncoded ? " (uncoded, so a block is a slot's bits)" : ""));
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

std::string figure_name(const Ranking& ranking) {
  return ranking.at_snr_db ? std::string(ranking.metric->name) : "SNR, dB";
}

/// The worst pairs' curves are simulated. The rates of all pairs have a method of their own, which may differ by set.
std::string pairs_text(const Ranking& ranking) {
  const std::vector<const RankedSet*> sets = by_worst_pair(ranking);
  if (sets.empty()) return "";
  const PairStudy& first = *sets.front()->pairs;
  const bool one_method = std::ranges::all_of(sets, [&](auto* set) { return set->pairs->method == first.method; });
  const bool has_shifts = std::ranges::any_of(sets, [](auto* set) { return set->pairs->alignment.has_value(); });
  Table worst_pairs = {{"rank", "set", "wanted, interferer", figure_name(ranking)}};
  Table rates = {{"set", "mean", "95th pct.", "highest"}};
  if (has_shifts) rates[0].emplace_back("at the worst shift");
  if (!one_method) rates[0].emplace_back("by");
  for (const RankedSet* set : sets) {
    const PairStudy& study = *set->pairs;
    worst_pairs.push_back({std::to_string(study.rank), set->name,
                           pair_text(study.worst_pair()) + (study.contenders > 1 ? " (undecided)" : ""),
                           figure_text(ranking, study.curve)});
    rates.push_back({set->name, fmt::format("{:.2e}", study.mean),
                     study.percentile_95 ? fmt::format("{:.2e}", *study.percentile_95) : "-",
                     fmt::format("{:.2e}", study.worst_rate)});
    if (const std::optional<WorstAlignment>& worst = study.alignment; has_shifts) {
      rates.back().push_back(worst ? fmt::format("{:.2e} at {}, shift {}", worst->rate, pair_text(worst->pair),
                                                 fmt::join(worst->shifts, " "))
                                   : "-");
    }
    if (!one_method) rates.back().push_back(study.method);
  }
  return fmt::format("\nThe worst pair of groups, simulated\n{}\n{} of all pairs at {:g} dB{}\n{}",
                     fitted_text(worst_pairs, 3, 2), ranking.metric->name, first.snr_db,
                     one_method ? ", by " + first.method : "", fitted_text(rates));
}

}  // namespace

std::string result_text(const Result& result) {
  std::string text;
  for (const CurveResult& curve : result.curves) text += curve_text(curve);
  const std::string summary = curves_and_users(result).size() > 1 ? summary_text(result) : "";
  return text + run_legend(text) + summary;
}

std::string ranking_text(const Ranking& ranking, const Result& result) {
  Table all_groups = {{"rank", "set", figure_name(ranking), "difference, dB", "verdict"}};
  Table costs = {{"set", "PAPR, dB", "CM, dB", "correlation", "net gain, dB"}};
  for (const RankedSet* set : by_rank(ranking)) {
    const CurveResult& curve = result.curves[set->curve];
    const std::optional<PairedDifference>& paired = set->difference;
    all_groups.push_back(
        {std::to_string(set->rank), set->name, figure_text(ranking, curve),
         paired ? fmt::format("{:+.3f} \u00B1{:.3f}", paired->value, paired->high - paired->value) : "-",
         paired && !paired->significant() ? "not significant" : verdict(ranking, *set)});
    costs.push_back({set->name, decibels(curve.papr_db.max), decibels(curve.cm_db.max),
                     set->correlation ? fmt::format("{:.3f}", *set->correlation) : "-",
                     decibels(net_gain_db(ranking, *set), true)});
  }
  std::string text = ranking.label.empty() ? "" : wrapped(printable(ranking.label));
  text += wrapped(printable(ranking.summary));
  for (const std::string& caveat : ranking.caveats) text += wrapped(printable(caveat));
  return fmt::format(
      "{}\nRanked over all groups\n{}{}\nThe largest of each set; net gain is the SNR and the {} saved\n{}\n", text,
      fitted_text(all_groups, 5, 2), pairs_text(ranking), ranking.has_powers() ? "amplifier's back-off" : "CM",
      fitted_text(costs));
}

std::string ranking_legend() {
  return "\u00B1 and [a, b] are 95 % intervals. Sets that do not differ share a rank.\n";
}

}  // namespace pucchsim
