#include "sim/studies/coverage.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "sim/results/self_check.h"
#include "sim/studies/comparison.h"
#include "sim/studies/comparison_scenario.h"
#include "sim/studies/papr/papr_study.h"
#include "sim/studies/papr/transmit_power.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

constexpr double kThermalNoiseDbmPerHz = -174;

void require_amplifier(const Curve& curve) {
  const Amplifier& amplifier = curve.setup.amplifier;
  if (amplifier.model == AmplifierModel::none)
    throw InputError(curve.label + ": amplifier.model: none gives no transmit power. Allowed: rapp, linear");
  if (amplifier.symbols != AmplifiedSymbols::all)
    throw InputError(curve.label + ": amplifier.symbols: the power is that of DMRS and data together. Allowed: all");
}

OpenEstimate opened(const Estimate& estimate) {
  return {estimate.value, estimate.low, estimate.high};
}

/// a - b, for figures whose errors are independent.
OpenEstimate difference_of(const OpenEstimate& a, const OpenEstimate& b) {
  if (!a.value || !b.value) return {};
  const double value = *a.value - *b.value;
  OpenEstimate difference{value};
  if (a.low && b.high) difference.low = value - std::hypot(*a.value - *a.low, *b.high - *b.value);
  if (a.high && b.low) difference.high = value + std::hypot(*a.high - *a.value, *b.value - *b.low);
  return difference;
}

OpenEstimate shifted(const OpenEstimate& figure, double by) {
  return difference_of(figure, {-by, -by, -by});
}

// The SNR is the mean power of an allocation's elements over the noise in one, at one antenna. So the signal needs that
// much more than the noise in all of its PRBs, whatever they carry, and in however many slots.
Coverage coverage_of(const CurveResult& curve, const CurveState& state, const LargestPower& power) {
  const Setup& setup = state.setup;
  const Metric metric = state.method.folded.value_or(kBler);
  const RequiredSnr& snr = curve.required_snr_db.at(metric);
  const double allocated_hz = kSubcarriersPerPrb * setup.signal.prbs * setup.carrier.scs_hz();
  Coverage coverage{.metric = std::string(metric->name),
                    .target = snr.target,
                    .snr_db = {snr.value, snr.low, snr.high},
                    .noise_dbm = kThermalNoiseDbmPerHz + setup.noise_figure_db + to_db(allocated_hz),
                    .saturation_dbm = power.saturation_dbm,
                    .power_dbm = power.dbm ? opened(*power.dbm) : OpenEstimate(),
                    .limited_by = name_of(power.limited_by)};
  coverage.coupling_loss_db = difference_of(coverage.power_dbm, shifted(coverage.snr_db, coverage.noise_dbm));
  return coverage;
}

/// The curves share their draws, so the difference of their SNRs is often known better than either.
OpenEstimate gain_over_first(const Result& result, const RunState& state, size_t c, const Coverage& own,
                             const Coverage& first) {
  if (!own.coupling_loss_db.value || !first.coupling_loss_db.value) return {};
  if (c == 0) return {0, 0, 0};
  const std::optional<Estimate> paired = snr_difference_db(result, state, c, 0);
  const OpenEstimate snr_lost = paired ? opened(*paired) : difference_of(own.snr_db, first.snr_db);
  const OpenEstimate power_gained =
      own.power_dbm == first.power_dbm ? OpenEstimate{0, 0, 0} : difference_of(own.power_dbm, first.power_dbm);
  return difference_of(power_gained, shifted(snr_lost, own.noise_dbm - first.noise_dbm));
}

std::string coverage_summary(const Result& result, const std::vector<Coverage>& all,
                             const std::vector<LargestPower>& powers) {
  const auto loss_of = [](const Coverage& coverage) { return coverage.coupling_loss_db.value.value_or(-HUGE_VAL); };
  const auto named = [&](size_t c) { return fmt::format("'{}'", result.curves[c].label); };
  const auto known =
      std::ranges::count_if(all, [&](const Coverage& coverage) { return std::isfinite(loss_of(coverage)); });
  if (known == 0) return "No curve has a coupling loss.";
  const size_t best = std::ranges::max_element(all, {}, loss_of) - all.begin();
  const std::string budget = fmt::format(
      "a coupling loss of {:.1f} dB: it sends {:.1f} dBm, limited by {}, and needs an SNR of {:.1f} dB for {} = {:g}.",
      loss_of(all[best]), all[best].power_dbm.value.value_or(0), words_for(powers[best].limited_by),
      all[best].snr_db.value.value_or(0), all[best].metric, all[best].target);
  if (known == 1) return fmt::format("{}{} reaches {}", all.size() > 1 ? "Only " : "", named(best), budget);
  const std::string lead = fmt::format("{} reaches furthest, to {}", named(best), budget);
  if (!all[0].coupling_loss_db.value)
    return lead + " There are no net gains, since the first curve has no coupling loss.";

  const size_t other =
      best > 0 ? best : std::ranges::max_element(all.begin() + 1, all.end(), {}, loss_of) - all.begin();
  const OpenEstimate& gain = all[other].net_gain_db;
  const double gain_db = gain.value.value_or(0);
  const double power_db = all[other].power_dbm.value.value_or(0) - all[0].power_dbm.value.value_or(0);
  const bool significant = gain.low.value_or(0) > 0 || gain.high.value_or(0) < 0;
  return fmt::format("{} {} {:+.2f} dB{}: {:+.2f} dB of power, and {:+.2f} dB on the link.", lead,
                     best > 0 ? fmt::format("Its net gain over {} is", named(0))
                              : fmt::format("The next is {}, whose net gain is", named(other)),
                     gain_db, significant ? "" : ", which is not significant", power_db, gain_db - power_db);
}

/// Why a curve has no coupling loss; empty if it has one.
std::string missing_coverage(const CurveResult& curve, Metric metric, const LargestPower& power) {
  if (!power.dbm) return fmt::format("no power meets the limit on {}.", words_for(power.limited_by));
  const RequiredSnr& needed = curve.required_snr_db.at(metric);
  if (needed.value) return "";
  const std::vector<CurveSample> samples = curve.samples(metric);
  const std::string goal = fmt::format("{} = {:g}", metric->name, needed.target);
  if (samples.empty()) return fmt::format("nothing was counted for {}; raise the trials under `stop`.", goal);
  if (samples.back().value > metric->falling(needed.target) || curve.detects_from_db(metric) == HUGE_VAL) {
    return fmt::format("{} is not reached by {:g} dB. Add higher points to snr_db, unless there is an error floor.",
                       goal, samples.back().snr_db);
  }
  if (std::ranges::all_of(samples,
                          [&](const CurveSample& sample) { return sample.value <= metric->falling(needed.target); }))
    return fmt::format("{} is met from {:g} dB on. Add lower points to snr_db.", goal, samples.front().snr_db);
  return fmt::format("the points do not settle the SNR for {}. Add closer ones to snr_db, or more trials.", goal);
}

std::vector<std::string> coverage_caveats(const Result& result, const Scenario& scenario, const RunState& state,
                                          const std::vector<Coverage>& all, const std::vector<LargestPower>& powers) {
  const auto caveats_of = [&](size_t c) {
    const Setup& setup = scenario.curves[c].setup;
    std::vector<std::string> caveats;
    if (all[c].metric != all[0].metric || all[c].target != all[0].target)
      caveats.push_back(
          fmt::format("the target is {} = {:g}, unlike the first curve's.", all[c].metric, all[c].target));
    if (setup.signal.payload().bits != scenario.curves[0].setup.signal.payload().bits)
      caveats.emplace_back(
          "the payload differs in size from the first curve's, which the net gain does not allow for.");
    if (std::ranges::any_of(setup.interferers, [](const OtherUser& other) { return !other.inr_db; }))
      caveats.emplace_back("an interferer with sir_db gains power along with the user; inr_db keeps it at one level.");
    const PowerClass own = power_class_of(setup.amplifier);
    if (!setup.amplifier.saturation_dbm && !setup.amplifier.cap_dbm && all[c].power_dbm.value > own.dbm) {
      caveats.push_back(fmt::format(
          "the power exceeds that of class {}. To keep to it, add --set amplifier.cap_dbm={:g}.", own.number, own.dbm));
    }
    if (sends_one_group(setup.signal))
      caveats.emplace_back(
          "the power is that of one sequence group. For the whole set, add --set signal.group=random.");
    return caveats;
  };
  // Why a figure is missing comes first.
  const auto missing_of = [&](size_t c) {
    return std::vector{missing_coverage(result.curves[c], state.curves[c].method.folded.value_or(kBler), powers[c])};
  };
  const std::string of_all = scenario.curves.size() > 1 ? "All curves: " : "Note: ";
  std::vector<std::string> caveats = remarks_on(scenario.curves, missing_of, of_all);
  std::ranges::move(remarks_on(scenario.curves, caveats_of, of_all), std::back_inserter(caveats));
  return caveats;
}

}  // namespace

RunState coverage_run(Scenario& scenario, const std::string& metric) {
  require_signals(scenario);
  std::ranges::for_each(scenario.curves, require_amplifier);
  add_transmitter_warnings(scenario);
  RunState state = start_run(scenario);
  for (size_t c = 0; c < state.curves.size(); ++c)
    state.curves[c].method.folded = judging_metric(scenario.curves[c], metric);
  return state;
}

Json add_coverage(Result& result, const Scenario& scenario, const RunState& state, ThreadPool& pool,
                  const Monitor& monitor) {
  const auto powers = result.partial ? std::vector<LargestPower>() : largest_powers(scenario.curves, pool, monitor);
  result.partial = powers.empty();
  if (result.partial) return to_json(result);
  std::vector<Coverage> all;
  for (size_t c = 0; c < powers.size(); ++c) {
    Coverage& own = all.emplace_back(coverage_of(result.curves[c], state.curves[c], powers[c]));
    own.net_gain_db = gain_over_first(result, state, c, own, all.front());
    require_possible(to_json(own), result.curves[c].label);
    result.curves[c].coverage = own;
  }
  Json document = file_header();
  document["coverage"] = {{"summary", coverage_summary(result, all, powers)},
                          {"caveats", coverage_caveats(result, scenario, state, all, powers)}};
  document.update(to_json(result));
  return document;
}

}  // namespace pucchsim
