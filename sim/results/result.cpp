#include "sim/results/result.h"

#include <fmt/core.h>

#include "sim/results/self_check.h"
#include "sim/scenario/method.h"

namespace pucchsim {
namespace {

MetricResult measure(Metric metric, const RatioSums& sums, bool weighted) {
  if (!metric->is_rate) return {ratio_estimate(sums), sums.x, sums.n};
  if (!weighted) {
    return {rate_estimate(sums), sums.x, sums.n, effective_total(sums)};
  }
  Estimate estimate = ratio_estimate(sums);
  // Without an event, the upper bound rests on the trials that importance sampling leaves unbiased. Those are one
  // rung of its ladder of fades, and so at least one trial in kMostRungs.
  constexpr double kMostRungs = 200;
  estimate.high =
      sums.hits > 0 ? std::min(estimate.high, 1.0) : binomial_estimate(0, effective_total(sums) / kMostRungs).high;
  estimate.value = std::min(estimate.value, estimate.high);
  estimate.low = std::min(estimate.low, estimate.value);
  return {estimate, sums.hits, sums.n};
}

/// The effect spans four standard deviations of the threshold, whose error is independent of the trials.
MetricResult with_threshold_error(MetricResult result, double effect) {
  result.threshold_error = std::abs(effect) / result.total / 4;
  if (effect == 0) return result;
  const double margin = normal_quantile(0.975) * result.threshold_error;
  result.low = std::max(result.value - std::hypot(result.value - result.low, margin), 0.0);
  result.high = std::min(result.value + std::hypot(result.high - result.value, margin), 1.0);
  return result;
}

/// The points share their draws and move together, so the crossings of the bounds are the bounds of the crossing.
RequiredSnr required_snr(const CurveResult& curve, Metric metric, double target) {
  const double level = metric->falling(target);
  RequiredSnr required{
      target, crossing_db(curve.samples(metric), level), crossing_db(curve.samples(metric, &Estimate::low), level),
      crossing_db(curve.samples(metric, &Estimate::high), level), interpolation_error_db(curve.samples(metric), level)};
  // The interpolation's error widens a bound, but not beyond a point that is clearly on the other side of the target.
  const auto widened = [&](double bound_db, double side) {
    double reach_db = std::hypot(std::max(side * (bound_db - *required.value), 0.0), required.interpolation_error_db);
    for (const CurveSample& sample : curve.samples(metric)) {
      const double gap_db = side * (sample.snr_db - *required.value);
      if (gap_db >= 0 && side * (sample.snr_db - bound_db) >= 0) reach_db = std::min(reach_db, gap_db);
    }
    return *required.value + side * reach_db;
  };
  if (required.value && required.low) required.low = widened(*required.low, -1);
  if (required.value && required.high) required.high = widened(*required.high, 1);
  const double from_db = curve.detects_from_db(metric);
  for (std::optional<double>* figure : {&required.low, &required.value, &required.high}) {
    if (*figure < from_db) figure->reset();
  }
  return required;
}

PointResult summarise_point(const CurveState& state, size_t p, int user) {
  const Setup& setup = state.setup;
  const Tally& tally = state.points[p].tally;
  PointResult point{setup.snr_db[p], tally.trials, std::string(name_of(state.points[p].stop))};
  if (tally.trials == 0) return point;
  const UserTally& own = tally.users[user];
  for (const Metric metric : metrics_of(setup, user)) {
    if (tally.sums(metric, user).n == 0) continue;
    point.metrics[metric] =
        with_threshold_error(measure(metric, tally.sums(metric, user), is_weighted(setup, metric, user)),
                             own.threshold_effects.contains(metric) ? own.threshold_effects.at(metric) : 0);
  }
  if (state.method.thresholds.empty() || !setup.receiver_of(user).has_threshold()) return point;
  const Threshold& threshold = state.method.thresholds[p][user];
  point.threshold = threshold.value;
  if (!own.misses.empty() && own.misses.front().n > 0) {
    const Signal& signal = setup.signal_of(user);
    point.roc = {miss_metric(signal), false_alarm_metric(signal), threshold.ladder, own.misses, own.false_alarms};
  }
  return point;
}

CurveResult summarise_user(const Curve& curve, const CurveState& state, int user) {
  const Setup& setup = state.setup;
  const Signal& signal = setup.signal_of(user);
  const double fdss = signal.fdss_on == ShapedSymbols::all ? signal.fdss : 0;
  const SetEnvelope envelope = user == 0 ? measure_envelope(*signal.sequences, fdss) : SetEnvelope();
  CurveResult result{user == 0 ? curve.label : user_label(curve.label, user - 1),
                     curve.overrides,
                     state.method.domain == Domain::time ? "time" : "frequency",
                     setup.stop.method == Sampling::importance ? "importance" : "plain",
                     signal.payload().is_uncoded_data(),
                     signal.sequences->name,
                     fdss,
                     envelope.papr_db,
                     envelope.cm_db};
  result.path = name_of(state.method.path);
  result.set_is_dmrs = !signal.format->has_codebook();
  for (size_t p = 0; p < state.points.size(); ++p) result.points.push_back(summarise_point(state, p, user));
  for (const Metric metric : metrics_of(setup, user)) {
    const auto target = setup.targets.find(std::string(metric->name));
    if (target != setup.targets.end()) result.required_snr_db[metric] = required_snr(result, metric, target->second);
  }
  return result;
}

/// Interference is not noise, so a threshold set in noise may not hold its target.
std::optional<std::string> false_alarm_warning(const Setup& setup, const CurveResult& curve) {
  const Metric metric = false_alarm_metric(setup.signal);
  double worst = 0;
  for (const PointResult* point : curve.points_with(metric)) {
    const MetricResult& alarms = point->metrics.at(metric);
    if (alarms.low > 1.5 * setup.receiver.dtx_to_ack.value_or(1)) worst = std::max(worst, alarms.value);
  }
  if (worst == 0) return std::nullopt;
  return fmt::format(
      "{}: interference raises {} to {:.3g}, above its target of {:g}, which flatters the missed detections; "
      "receiver.calibration: scenario holds the target",
      curve.label, metric->name, worst, setup.receiver.dtx_to_ack.value_or(0));
}

std::optional<std::string> coarse_grid_warning(const CurveResult& curve) {
  constexpr double kNotableDb = 0.2;
  for (const auto& [metric, required] : curve.required_snr_db) {
    const double width_db = required.high.value_or(HUGE_VAL) - required.low.value_or(0);
    if (required.interpolation_error_db < std::max(kNotableDb, width_db / 3)) continue;
    return fmt::format(
        "{}: the SNR for {} = {:g} lies between points that are far apart, and may be off by {:.1f} dB; its interval "
        "includes that. Add points near {:.0f} dB to snr_db",
        curve.label, metric->name, required.target, required.interpolation_error_db,
        std::round(required.value.value_or(0)) + 0.0);
  }
  return std::nullopt;
}

}  // namespace

std::vector<const PointResult*> CurveResult::points_with(Metric metric) const {
  std::vector<const PointResult*> found;
  for (const PointResult& point : points) {
    if (point.metrics.contains(metric)) found.push_back(&point);
  }
  std::ranges::sort(found, {}, &PointResult::snr_db);
  return found;
}

std::vector<CurveSample> CurveResult::samples(Metric metric, double Estimate::*field) const {
  std::vector<CurveSample> along;
  for (const PointResult* point : points_with(metric)) {
    const MetricResult& found = point->metrics.at(metric);
    const Estimate result = metric->rises ? Estimate{1 - found.value, 1 - found.high, 1 - found.low} : Estimate(found);
    along.push_back({point->snr_db, result.*field, result.high < 1.25 * result.value});
  }
  return along;
}

double CurveResult::detects_from_db(Metric metric) const {
  constexpr double kMostMissed = 0.5;
  if (metric->missed_with.empty()) return -HUGE_VAL;
  const std::vector<CurveSample> missed = samples(metric_row(metric->missed_with));
  const auto last =
      std::find_if(missed.rbegin(), missed.rend(), [](auto& sample) { return sample.value > kMostMissed; });
  if (last == missed.rend()) return -HUGE_VAL;
  return last == missed.rbegin() ? HUGE_VAL : crossing_db(missed, kMostMissed).value_or(last[-1].snr_db);
}

std::string user_label(const std::string& curve_label, size_t index) {
  return fmt::format("{}, users.{}", curve_label, index);
}

std::vector<const CurveResult*> curves_and_users(const Result& result) {
  std::vector<const CurveResult*> all;
  for (const CurveResult& curve : result.curves) {
    all.push_back(&curve);
    for (const CurveResult& user : curve.users) all.push_back(&user);
  }
  return all;
}

RunState start_run(const Scenario& scenario, std::optional<Metric> folded) {
  std::vector<Setup> setups(scenario.curves.size());
  std::ranges::transform(scenario.curves, setups.begin(), &Curve::setup);
  return start_run(setups, folded);
}

CurveResult summarise(const Curve& curve, const CurveState& state) {
  CurveResult result = summarise_user(curve, state, 0);
  for (int user = 1; user < state.setup.user_count(); ++user)
    result.users.push_back(summarise_user(curve, state, user));
  require_possible(result);
  return result;
}

Result summarise(const Scenario& scenario, const RunState& state) {
  Result result{scenario.name, scenario.document, !std::ranges::all_of(state.curves, &CurveState::finished),
                scenario.warnings};
  std::vector<std::string> coarse;
  std::vector<std::string> rising;
  for (size_t c = 0; c < state.curves.size(); ++c) {
    const CurveResult& curve = result.curves.emplace_back(summarise(scenario.curves[c], state.curves[c]));
    if (auto warning = false_alarm_warning(state.curves[c].setup, curve)) result.warnings.push_back(*warning);
    if (auto warning = coarse_grid_warning(curve)) coarse.push_back(*warning);
  }
  for (const CurveResult* curve : curves_and_users(result)) {
    if (auto warning = rising_curve_warning(*curve)) rising.push_back(*warning);
  }
  for (const std::vector<std::string>& alike : {rising, coarse}) {
    if (!alike.empty()) result.warnings.push_back(alike.front());
    if (alike.size() > 1)
      result.warnings.back() += fmt::format(" (the same goes for {} more of the curves)", alike.size() - 1);
  }
  return result;
}

}  // namespace pucchsim
