#include "sim/studies/regression.h"

#include <fmt/core.h>

namespace pucchsim {
namespace {

/// One metric at one point, in both results.
struct PointPair {
  double snr_db = 0;
  double z = 0;
  double value = 0;       ///< pooled
  double log_ratio = 0;   ///< of the rerun to the baseline
  double log_error = 0;   ///< its standard deviation; 0 where there are too few events to say
  double trials[2] = {};  ///< of the baseline and the rerun
  double spread = 0;      ///< the standard deviation of one trial's share of a plain rate; else 0
};

/// The signed root of the likelihood-ratio statistic of two binomial counts, with Yates' correction.
double binomial_z(double x1, double n1, double x2, double n2) {
  const double p = (x1 + x2) / (n1 + n2);
  const double excess = x2 - p * n2;
  if (std::abs(excess) <= 0.5) return 0;
  const double step = std::copysign(0.5, excess);
  const auto term = [](double seen, double expected) { return seen > 0 ? seen * std::log(seen / expected) : 0; };
  const auto deviance = [&](double x, double n) { return term(x, p * n) + term(n - x, (1 - p) * n); };
  return std::copysign(std::sqrt(std::max(2 * (deviance(x1 + step, n1) + deviance(x2 - step, n2)), 0.0)), excess);
}

/// Events cluster alike in both runs, and a run with few may have missed the large bursts: both take the larger
/// cluster.
void compare_rates(const MetricResult& old, const MetricResult& now, PointPair& pair) {
  const double cluster = std::max({old.total / old.effective_total, now.total / now.effective_total, 1.0});
  const double n1 = old.total / cluster;
  const double n2 = now.total / cluster;
  const double p = pair.value = (old.value * n1 + now.value * n2) / (n1 + n2);
  pair.z = binomial_z(old.value * n1, n1, now.value * n2, n2);
  pair.spread = std::sqrt(p * (1 - p) * pair.trials[0] / n1);
  if (std::min(p, 1 - p) * std::min(n1, n2) >= 10) pair.log_error = std::sqrt((1 - p) / p * (1 / n1 + 1 / n2));
}

/// For nmse and importance sampling. Their sums are skewed, so the deviation gets a margin; and single precision
/// differs between processors, which shows in an nmse with almost no variance, or one near zero.
void compare_ratios(const MetricResult& old, const MetricResult& now, bool weighted, PointPair& pair) {
  constexpr double kMargin = 1.15;
  constexpr double kRounding = 1e-3;
  constexpr double kZero = 1e-9;
  constexpr double kWidestLogError = 0.25;
  const double floor = weighted ? 0 : kZero;
  if (old.value + floor <= 0 || now.value + floor <= 0 || std::min(pair.trials[0], pair.trials[1]) < 100) return;
  const auto error = [&](const MetricResult& m) { return std::log((m.value + floor) / (m.low + floor)) / 1.96; };
  const double log_error = std::hypot(kMargin * std::hypot(error(old), error(now)), kRounding);
  if (!(log_error < kWidestLogError) || std::max(old.value, now.value) <= floor) return;
  pair.value = std::sqrt((old.value + floor) * (now.value + floor));
  pair.log_error = log_error;
  pair.z = std::log((now.value + floor) / (old.value + floor)) / log_error;
}

/// Two calibrations of one threshold differ by their own errors. A baseline of format version 1 does not give its own,
/// which was as large.
void allow_for_thresholds(const MetricResult& old, const MetricResult& now, bool old_is_known, PointPair& pair) {
  const double error = std::hypot(old_is_known ? old.threshold_error : now.threshold_error, now.threshold_error);
  if (pair.log_error == 0 || error == 0) return;
  const double widened = std::hypot(pair.log_error, error / pair.value);
  pair.z *= pair.log_error / widened;
  pair.log_error = widened;
  pair.spread = 0;
}

/// A bound on the correlation of two points' z. They share the trials of the shorter; and for rates, a trial's
/// shares Y and Y' have E[Y Y'] <= max(Y) E[Y'], so points far apart in value cannot move together.
double correlation_bound(const PointPair& a, const PointPair& b, Metric metric) {
  if (&a == &b) return 1;
  const auto shared = [&](int run) {
    return std::sqrt(std::min(a.trials[run], b.trials[run]) / std::max(a.trials[run], b.trials[run]));
  };
  const bool of_half_the_trials =
      metric == kAckMissed || metric == kNackToAck || metric == kSrMissed || metric == kSrFalse;
  const double product = std::min(a.value, b.value) * (of_half_the_trials ? 2 : 1);
  const double per_trial = a.spread * b.spread > 0 ? std::min(product / (a.spread * b.spread), 1.0) : 1;
  return per_trial * std::max(shared(0), shared(1));
}

/// How fast the logarithm of a curve falls at a point, from the parabola through the three nearest.
double fall_per_db(const std::vector<PointPair>& pairs, size_t at) {
  const auto secant = [&](size_t i) {
    return std::log(pairs[i].value / pairs[i + 1].value) / (pairs[i + 1].snr_db - pairs[i].snr_db);
  };
  if (pairs.size() == 2) return secant(0);
  const size_t first = std::clamp<size_t>(at, 1, pairs.size() - 2) - 1;
  const double bend = (secant(first + 1) - secant(first)) / (pairs[first + 2].snr_db - pairs[first].snr_db);
  return secant(first) + bend * (2 * pairs[at].snr_db - pairs[first].snr_db - pairs[first + 1].snr_db);
}

/// Weights each point by the z that a shift of the whole curve would give it.
void pool(const std::vector<PointPair>& all, MetricCheck& check) {
  std::vector<PointPair> pairs;
  std::ranges::copy_if(all, std::back_inserter(pairs), [](const PointPair& pair) { return pair.log_error > 0; });
  std::vector<double> weights(pairs.size(), 1);
  const bool falls = pairs.size() > 1 && check.metric != kDtxToAck &&
                     std::log(pairs.front().value / pairs.back().value) >
                         4 * std::hypot(pairs.front().log_error, pairs.back().log_error);
  for (size_t i = 0; falls && i < pairs.size(); ++i) {
    weights[i] = std::max(fall_per_db(pairs, i), 0.0) / pairs[i].log_error;
  }
  double evidence = 0;
  double shift = 0;
  double gain = 0;
  double variance = 0;
  for (size_t i = 0; i < pairs.size(); ++i) {
    evidence += weights[i] * pairs[i].z;
    shift += weights[i] * pairs[i].log_ratio / pairs[i].log_error;
    gain += weights[i] * weights[i];
    for (size_t j = 0; j < pairs.size(); ++j)
      variance += weights[i] * weights[j] * correlation_bound(pairs[i], pairs[j], check.metric);
  }
  if (variance <= 0) return;
  check.pooled_z = evidence / std::sqrt(variance);
  if (!falls) return;
  check.shift_db = shift / gain;
  check.shift_error_db = std::sqrt(variance) / gain;
}

MetricCheck check_metric(const CurveResult& baseline, const CurveResult& rerun, Metric metric,
                         std::vector<std::string>& problems) {
  MetricCheck check{baseline.label, metric};
  std::vector<PointPair> pairs;
  for (const PointResult* now : rerun.points_with(metric)) {
    const auto old = std::ranges::find(baseline.points, now->snr_db, &PointResult::snr_db);
    if (old == baseline.points.end()) continue;
    const std::string where = fmt::format("'{}': {} at {:g} dB", baseline.label, metric->name, now->snr_db);
    if (!old->metrics.contains(metric)) {
      problems.push_back(where + " is missing from the baseline");
      continue;
    }
    MetricResult before = old->metrics.at(metric);
    MetricResult after = now->metrics.at(metric);
    if (before.effective_total > 0 &&
        (before.value > 1 || std::abs(before.value * before.total - before.events) > 1 + 1e-3 * before.events)) {
      problems.push_back(where + " is damaged in the baseline: its value is not events / total");
    }
    // Of the throughput, the share that is lost is tested: like every other metric, it is worse where it is larger.
    before.value = metric->falling(before.value);
    after.value = metric->falling(after.value);
    PointPair& pair =
        pairs.emplace_back(PointPair{.snr_db = now->snr_db, .trials = {1.0 * old->trials, 1.0 * now->trials}});
    if (before.effective_total > 0 && after.effective_total > 0) {
      compare_rates(before, after, pair);
    } else {
      compare_ratios(before, after, metric->is_rate, pair);
    }
    if (old->threshold != now->threshold) allow_for_thresholds(before, after, old->threshold.has_value(), pair);
    if (before.value > 0 && after.value > 0) pair.log_ratio = std::log(after.value / before.value);
    // A rate near 1 has a small relative error, but no room to rise. Its odds have.
    if (pair.log_error > 0 && metric->is_rate && pair.value < 1)
      check.odds_error = std::min(check.odds_error.value_or(HUGE_VAL), pair.log_error / (1 - pair.value));
    if (std::abs(pair.z) >= std::abs(check.worst_z))
      std::tie(check.worst_z, check.worst_snr_db) = std::pair(pair.z, pair.snr_db);
  }
  check.points = pairs.size();
  pool(pairs, check);
  return check;
}

const CurveResult* find_curve(const Result& result, const std::string& label) {
  const std::vector<const CurveResult*> curves = curves_and_users(result);
  const auto found = std::ranges::find(curves, label, &CurveResult::label);
  return found == curves.end() ? nullptr : *found;
}

void report_missing(const Result& from, const Result& in, const char* where, std::vector<std::string>& problems) {
  for (const CurveResult* own : curves_and_users(from)) {
    const CurveResult& curve = *own;
    const CurveResult* other = find_curve(in, curve.label);
    if (other == nullptr) {
      problems.push_back(fmt::format("the curve '{}' is missing from the {}", curve.label, where));
      continue;
    }
    for (const PointResult& point : curve.points) {
      if (std::ranges::count(other->points, point.snr_db, &PointResult::snr_db) > 0) continue;
      problems.push_back(
          fmt::format("'{}': the point at {:g} dB is missing from the {}", curve.label, point.snr_db, where));
    }
  }
}

void judge_power(BaselineCheck& check) {
  for (const CurveResult& curve : check.baseline.curves) {
    double rise = HUGE_VAL;
    std::optional<double> detectable_db;
    for (const MetricCheck& metric : check.metrics) {
      if (metric.label != curve.label) continue;
      const bool is_error_rate = metric.metric->is_rate && metric.metric != kDtxToAck;
      if (is_error_rate) rise = std::min(rise, metric.detectable_rise.value_or(HUGE_VAL));
      if (is_error_rate && metric.detectable_db)
        detectable_db = std::min(detectable_db.value_or(HUGE_VAL), *metric.detectable_db);
    }
    // A curve on its error floor hardly shows a shift, however well it is measured.
    if (rise > 1 || (rise > 0.25 && detectable_db > 1.0)) check.thin_curves.push_back(curve.label);
    if (detectable_db) check.detectable_db = std::min(check.detectable_db.value_or(HUGE_VAL), *detectable_db);
  }
}

}  // namespace

const MetricCheck* BaselineCheck::most_moved() const {
  if (metrics.empty()) return nullptr;
  return &*std::ranges::max_element(metrics, {}, [](const MetricCheck& metric) {
    return std::tuple(metric.failed, metric.shift_db.has_value(), metric.metric->is_rate,
                      metric.failed ? std::abs(metric.pooled_z) : -metric.shift_error_db.value_or(0));
  });
}

void compare_with_baseline(BaselineCheck& check) {
  report_missing(check.baseline, check.rerun, "rerun", check.problems);
  report_missing(check.rerun, check.baseline, "baseline", check.problems);
  for (const CurveResult* own : curves_and_users(check.baseline)) {
    const CurveResult& baseline = *own;
    const CurveResult* rerun = find_curve(check.rerun, baseline.label);
    if (rerun == nullptr) continue;
    for (const MetricRow& row : kMetrics) {
      const Metric metric = &row;
      if (!rerun->points_with(metric).empty()) {
        check.metrics.push_back(check_metric(baseline, *rerun, metric, check.problems));
      } else if (!baseline.points_with(metric).empty()) {
        check.problems.push_back(fmt::format("'{}': {} is missing from the rerun", baseline.label, metric->name));
      }
    }
  }
}

// Bonferroni's correction holds however the tests depend on each other. Half of the rate goes to the single points.
void judge(std::vector<BaselineCheck>& checks) {
  double points = 0;
  double curves = 0;
  for (const BaselineCheck& check : checks) {
    curves += check.metrics.size();
    for (const MetricCheck& metric : check.metrics) points += metric.points;
  }
  const double point_limit = -normal_quantile(kFalseFailureRate / 4 / std::max(points, 1.0));
  const double pooled_limit = -normal_quantile(kFalseFailureRate / 4 / std::max(curves, 1.0));
  for (BaselineCheck& check : checks) {
    for (MetricCheck& metric : check.metrics) {
      metric.failed = std::abs(metric.worst_z) > point_limit || std::abs(metric.pooled_z) > pooled_limit;
      if (metric.shift_error_db) metric.detectable_db = (pooled_limit + normal_quantile(0.95)) * *metric.shift_error_db;
      if (metric.odds_error)
        metric.detectable_rise = std::expm1((point_limit + normal_quantile(0.95)) * *metric.odds_error);
    }
    if (!check.metrics.empty()) judge_power(check);
  }
}

}  // namespace pucchsim
