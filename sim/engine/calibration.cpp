#include "sim/engine/calibration.h"

#include "sim/link/counting/calibration_link.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {
namespace {

/// The rates of false ACK bits near which the ROC is measured.
constexpr std::array kLadderRates = {0.2, 0.1, 0.05, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4};

uint64_t stage_end(const CurveState& calibration, size_t stage) {
  return std::min(uint64_t{16'384} << 3 * stage, calibration_trials(calibration));
}

size_t stage_of(const CurveState& calibration) {
  return calibration.method.thresholds.front().front().ladder.size();
}

/// The rate of false ACK bits of one user at one point, as a function of the threshold.
class AlarmRates {
 public:
  AlarmRates(const CurveState& calibration, size_t point, size_t user) {
    const std::vector<float>& floors = calibration.method.thresholds[point][user].ladder;
    const auto& alarms = calibration.points[point].tally.users[user].alarms;
    Step sum;
    for (auto bin = alarms.rbegin(); bin != alarms.rend(); ++bin) {
      const double trials =
          stage_end(calibration, std::ranges::upper_bound(floors, bin_edge(bin->first)) - floors.begin());
      sum = {bin->first, sum.rate + bin->second.first / trials, sum.variance + bin->second.second / (trials * trials)};
      steps_.push_back(sum);
    }
  }

  /// The threshold that gives this rate. If none gives so many, every trial passes.
  float threshold(double rate) const {
    const auto step = step_at(rate);
    if (step == steps_.end()) return std::min(steps_.empty() ? 0.F : bin_edge(steps_.back().bin), 0.F);
    const double above = step == steps_.begin() ? 0 : step[-1].rate;
    return std::lerp<double>(bin_edge(step->bin + 1), bin_edge(step->bin), (rate - above) / (step->rate - above));
  }

  /// The lower edge of that threshold's bin.
  float floor(double rate) const { return step_at(rate) == steps_.end() ? -HUGE_VALF : bin_edge(step_at(rate)->bin); }

  /// The standard deviation of the rate there.
  double deviation(double rate) const { return step_at(rate) == steps_.end() ? 0 : std::sqrt(step_at(rate)->variance); }

 private:
  struct Step {
    int bin = 0;
    double rate = 0;  ///< of this bin and all above it
    double variance = 0;
  };

  std::vector<Step>::const_iterator step_at(double rate) const {
    return std::ranges::lower_bound(steps_, rate, {}, &Step::rate);
  }

  std::vector<Step> steps_;  ///< from the highest bin down
};

/// The operating threshold takes the place of a rung near its rate.
std::vector<double> ladder_rates(const ReceiverSettings& receiver) {
  std::vector<double> rates;
  std::ranges::copy_if(kLadderRates, std::back_inserter(rates),
                       [&](double rate) { return std::abs(rate / receiver.dtx_to_ack.value_or(1) - 1) > 0.2; });
  return rates;
}

Threshold completed(Threshold threshold) {
  threshold.ladder.push_back(threshold.value);
  std::ranges::sort(threshold.ladder);
  threshold.ladder.erase(std::unique(threshold.ladder.begin(), threshold.ladder.end()), threshold.ladder.end());
  return threshold;
}

Threshold calibrated_threshold(const CurveState& calibration, size_t point, size_t user) {
  const ReceiverSettings& receiver = calibration.setup.receiver_of(user);
  if (!receiver.has_threshold()) return {};
  const AlarmRates rates(calibration, point, user);
  Threshold threshold{static_cast<float>(receiver.threshold.value_or(0))};
  if (const std::optional<double> target = receiver.dtx_to_ack) {
    const double margin = std::min(2 * rates.deviation(*target), *target);
    threshold = {rates.threshold(*target), rates.threshold(*target + margin), rates.threshold(*target - margin)};
  }
  for (const double rate : ladder_rates(receiver)) {
    const double deviation = rates.deviation(rate);
    if (deviation > 0 && deviation < rate / 3) threshold.ladder.push_back(rates.threshold(rate));
  }
  return completed(threshold);
}

/// In a race, each pair of groups has a point, and so a threshold, of its own.
Setup calibration_setup_of(const CurveState& curve) {
  Setup dtx = calibration_setup(curve.setup);
  if (!curve.method.pairs.empty()) dtx.snr_db.resize(curve.points.size(), dtx.snr_db.front());
  return dtx;
}

/// The users that have a target share it.
std::optional<double> target_of(const Setup& setup) {
  for (int user = 0; user < setup.user_count(); ++user) {
    if (setup.receiver_of(user).dtx_to_ack) return setup.receiver_of(user).dtx_to_ack;
  }
  return std::nullopt;
}

/// Of a false alarm in a trial. Half of its bits are ACKs.
double alarm_probability(const Setup& dtx, double target) {
  return target * (dtx.signal.payload().is_lone_sr() ? 1 : 2);
}

std::optional<Threshold> exact_threshold(const Setup& dtx) {
  if (!dtx.others().empty()) return std::nullopt;
  const ReceiverSettings& receiver = dtx.receiver;
  std::vector<double> probabilities = ladder_rates(receiver);
  if (receiver.dtx_to_ack) probabilities.push_back(*receiver.dtx_to_ack);
  // A closed form needs orthogonal hypotheses, so half of the bits of a false alarm are ACKs.
  for (double& probability : probabilities) probability = alarm_probability(dtx, probability);
  const std::vector<double> exact = receiver.type->exact_thresholds(receiver_config(dtx), probabilities);
  if (exact.empty()) return std::nullopt;
  return completed(
      {.value = static_cast<float>(receiver.threshold.value_or(exact.back())), .ladder = {exact.begin(), exact.end()}});
}

// n false alarms set the rate to within about 1 / sqrt(n) of itself.
constexpr double kFewestAlarms = 400;

uint64_t whole_batches_of(double trials) {
  return static_cast<uint64_t>(std::ceil(trials / kLanes)) * kLanes;
}

/// The cheapest trials afford more alarms, the dearest fewer, and rare targets get the fewest. A fixed threshold needs
/// only its ladder.
uint64_t full_trials(const Setup& dtx) {
  const std::optional<double> target = target_of(dtx);
  if (!target) return 1 << 17;
  const double probability = alarm_probability(dtx, *target);
  const bool is_dear =
      dtx.signal.payload().is_coded() || (dtx.receiver.combiner == Combiner::irc && dtx.channel.rx_antennas > 4);
  const double most = reduces_to_modes(dtx) ? 50'000 : is_dear ? 2500 : dtx.others().empty() ? 10'000 : 6000;
  return whole_batches_of(std::clamp(250 * most * probability, kFewestAlarms, most) / probability);
}

/// With twice the trials of a point, a calibration widens the interval of its false alarms by a fifth at most, and the
/// others by less. The number doubles in steps, so that a run can mostly be extended with the thresholds that it has.
/// It is 0 from the full number on.
uint64_t trials_to_match(const Setup& dtx, uint64_t max_trials) {
  const std::optional<double> target = target_of(dtx);
  uint64_t trials = target ? whole_batches_of(kFewestAlarms / alarm_probability(dtx, *target)) : 1 << 14;
  const uint64_t full = full_trials(dtx);
  while (trials < full && trials / 2 < max_trials) trials *= 2;
  return trials < full ? trials : 0;
}

}  // namespace

void plan_calibrations(RunState& state) {
  struct Shared {
    Setup dtx;
    std::vector<CurveState*> curves;
  };
  std::vector<Shared> all;
  for (CurveState& curve : state.curves) {
    if (!curve.needs_calibration()) continue;
    const Setup dtx = calibration_setup_of(curve);
    auto shared = std::ranges::find(all, dtx, &Shared::dtx);
    if (shared == all.end()) shared = all.insert(shared, {dtx});
    shared->curves.push_back(&curve);
  }
  for (const auto& [dtx, curves] : all) {
    if (const std::optional<Threshold> exact = exact_threshold(dtx)) {
      for (CurveState* curve : curves) curve->method.thresholds.assign(curve->points.size(), {*exact});
      continue;
    }
    uint64_t max_trials = 0;
    for (const CurveState* curve : curves) max_trials = std::max(max_trials, curve->setup.stop.max_trials);
    const Method& stated = curves.front()->method;
    Method method = method_of(dtx);
    method.thresholds.assign(dtx.snr_db.size(), std::vector<Threshold>(dtx.user_count()));  // no floors yet
    method.calibrates = true;
    method.pairs = stated.pairs;
    method.calibration_trials =
        stated.calibration_trials > 0 ? stated.calibration_trials : trials_to_match(dtx, max_trials);
    for (CurveState* curve : curves) curve->method.calibration_trials = method.calibration_trials;
    state.calibrations.push_back({dtx, method, std::vector<PointState>(dtx.snr_db.size())});
  }
}

uint64_t calibration_trials(const CurveState& calibration) {
  const uint64_t stated = calibration.method.calibration_trials;
  return stated > 0 ? stated : full_trials(calibration.setup);
}

bool prepare_stage(CurveState& calibration) {
  const uint64_t done =
      std::ranges::min(calibration.points, {}, [](const PointState& p) { return p.tally.trials; }).tally.trials;
  if (done == stage_end(calibration, stage_of(calibration)) && done < calibration_trials(calibration)) {
    // Three standard deviations more alarms than the target gives; a floor that is too high still biases nothing.
    const double rate = std::pow(std::sqrt(target_of(calibration.setup).value_or(0)) + 1.5 / std::sqrt(done), 2);
    Thresholds floors = calibration.method.thresholds;
    for (size_t point = 0; point < floors.size(); ++point) {
      for (size_t user = 0; user < floors[point].size(); ++user) {
        Threshold& floor = floors[point][user];
        floor.value = std::max(floor.value, AlarmRates(calibration, point, user).floor(rate));
        floor.ladder.push_back(floor.value);
      }
    }
    calibration.method.thresholds = floors;
  }
  const uint64_t end = stage_end(calibration, stage_of(calibration));
  calibration.setup.stop = {.min_trials = end, .max_trials = end, .exact = true};
  return done < end;
}

void apply_calibrations(RunState& state) {
  for (CurveState& calibration : state.calibrations) {
    Thresholds thresholds(calibration.points.size());
    for (size_t point = 0; point < thresholds.size(); ++point) {
      for (int user = 0; user < calibration.setup.user_count(); ++user) {
        thresholds[point].push_back(calibrated_threshold(calibration, point, user));
      }
    }
    calibration.method.thresholds = thresholds;
    calibration.setup.stop = {};
  }
  for (CurveState& curve : state.curves) {
    if (!curve.needs_calibration()) continue;
    const Thresholds& found =
        std::ranges::find(state.calibrations, calibration_setup_of(curve), &CurveState::setup)->method.thresholds;
    curve.method.thresholds = found.size() == 1 ? Thresholds(curve.points.size(), found.front()) : found;
  }
  state.calibrations.clear();
}

}  // namespace pucchsim
