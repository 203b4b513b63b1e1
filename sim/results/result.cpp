#include "sim/results/result.h"

#include <fmt/core.h>

#include "sim/scenario/method.h"

namespace pucchsim {
namespace {

MetricResult measure(const Setup& setup, Metric metric, const RatioSums& sums) {
  if (!metric->is_rate) return {ratio_estimate(sums), sums.x, sums.n};
  if (!is_weighted(setup, metric)) {
    return {rate_estimate(sums), sums.x, sums.n, effective_total(sums)};
  }
  Estimate estimate = ratio_estimate(sums);
  // Without an event, the bound is that of plain trials, of which the unbiased rung holds one in a few dozen.
  constexpr double kMostRungs = 200;
  estimate.high =
      sums.hits > 0 ? std::min(estimate.high, 1.0) : binomial_estimate(0, effective_total(sums) / kMostRungs).high;
  estimate.value = std::min(estimate.value, estimate.high);
  estimate.low = std::min(estimate.low, estimate.value);
  return {estimate, sums.hits, sums.n};
}

/// The points share their draws and move together, so the crossings of the bounds are the bounds of the crossing.
RequiredSnr required_snr(const CurveResult& curve, Metric metric, double target) {
  RequiredSnr required{target, crossing_db(curve.samples(metric), target),
                       crossing_db(curve.samples(metric, &Estimate::low), target),
                       crossing_db(curve.samples(metric, &Estimate::high), target)};
  if (required.value && required.low) required.low = std::min(*required.low, *required.value);
  if (required.value && required.high) required.high = std::max(*required.high, *required.value);
  return required;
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
      "{}: interference raises {} to {:.3g}, above its target of {:g}; read the missed detections with that in mind",
      curve.label, metric->name, worst, setup.receiver.dtx_to_ack.value_or(0));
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
    const MetricResult& result = point->metrics.at(metric);
    along.push_back({point->snr_db, result.*field, result.high < 1.25 * result.value});
  }
  return along;
}

std::vector<std::string> warnings_before_run(const Scenario& scenario) {
  std::vector<std::string> warnings = scenario.warnings;
  for (const Curve& curve : scenario.curves) {
    const Setup& setup = curve.setup;
    if (setup.snr_db.empty()) continue;
    const DomainAdvice advice = advise_domain(setup);
    if (setup.domain == Domain::frequency && advice.domain == Domain::time) {
      warnings.push_back(
          fmt::format("{}: domain: frequency ignores leakage (paths or offsets outside the cyclic prefix, Doppler, "
                      "frequency offset) "
                      "that may move the curve by {:.2f} dB; use domain: auto or time",
                      curve.label, advice.leakage_db));
    }
    const ReceiverTraits traits = traits_of(setup.receiver);
    const std::string& receiver = setup.receiver.type->name;
    if (traits.needs_noise_power && setup.receiver.noise == NoisePower::estimated) {
      warnings.push_back(fmt::format("{}: receiver.noise is estimated, but {} is given the noise power in any case",
                                     curve.label, receiver));
    }
    const bool has_los = setup.channel.profile.los_power > 0 && !setup.channel.profile.is_awgn();
    if (traits.is_bound && (!setup.others().empty() || setup.channel.has_random_timing() || has_los)) {
      warnings.push_back(
          fmt::format("{}: {} assumes Gaussian fading in white noise, so it is no strict bound with "
                      "interferers, a random timing offset or a LOS ray",
                      curve.label, receiver));
    }
  }
  return warnings;
}

RunState start_run(const Scenario& scenario, std::optional<Metric> folded) {
  std::vector<Setup> setups(scenario.curves.size());
  std::ranges::transform(scenario.curves, setups.begin(), &Curve::setup);
  return start_run(setups, folded);
}

CurveResult summarise(const Curve& curve, const CurveState& state) {
  const Setup& setup = state.setup;
  const Signal& signal = setup.signal;
  const double fdss = signal.fdss_on == ShapedSymbols::all ? signal.fdss : 0;
  const SetEnvelope envelope = measure_envelope(*signal.sequences, fdss);
  CurveResult result{curve.label,
                     curve.overrides,
                     state.method.domain == Domain::time ? "time" : "frequency",
                     setup.stop.method == Sampling::importance ? "importance" : "plain",
                     !signal.payload().is_control,
                     signal.sequences->name,
                     fdss,
                     envelope.papr_db,
                     envelope.cm_db};
  result.path = name_of(state.method.path);
  for (size_t p = 0; p < state.points.size(); ++p) {
    const Tally& tally = state.points[p].tally;
    PointResult& point = result.points.emplace_back(
        PointResult{setup.snr_db[p], tally.trials, std::string(name_of(state.points[p].stop))});
    if (!state.method.thresholds.empty()) point.threshold = state.method.thresholds[p];
    for (const Metric metric : metrics_of(setup)) {
      if (tally.sums(metric).n > 0) point.metrics[metric] = measure(setup, metric, tally.sums(metric));
    }
  }
  for (const Metric metric : metrics_of(setup)) {
    const auto target = setup.targets.find(std::string(metric->name));
    if (target != setup.targets.end()) result.required_snr_db[metric] = required_snr(result, metric, target->second);
  }
  return result;
}

Result summarise(const Scenario& scenario, const RunState& state) {
  Result result{scenario.name, scenario.document, !std::ranges::all_of(state, &CurveState::finished),
                warnings_before_run(scenario)};
  for (size_t c = 0; c < state.size(); ++c) {
    result.curves.push_back(summarise(scenario.curves[c], state[c]));
    if (auto warning = false_alarm_warning(state[c].setup, result.curves.back())) result.warnings.push_back(*warning);
  }
  return result;
}

}  // namespace pucchsim
