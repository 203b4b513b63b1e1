#include "sim/api/runner.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "sim/studies/advice.h"

namespace pucchsim::api {
namespace {

int thread_count(int threads) {
  constexpr int kMostThreads = 4096;
  if (threads > kMostThreads)
    throw InputError(fmt::format("threads: {} is not allowed. Allowed: 1 to {}", threads, kMostThreads));
  return threads > 0 ? threads : default_threads();
}

DecidedTrials checked(Decisions decisions, size_t trials, const PayloadLayout& payload, const std::string& name) {
  const size_t bits = payload.size();
  const auto fail = [&](const std::string& problem) {
    throw InputError(fmt::format("the receiver '{}' returned {}", name, problem));
  };
  if (decisions.bits.size() != trials * bits)
    fail(fmt::format("{} bits for {} trials of {} bits", decisions.bits.size(), trials, bits));
  if (decisions.metric.size() != trials) fail(fmt::format("{} metrics for {} trials", decisions.metric.size(), trials));
  for (const uint8_t bit : decisions.bits) {
    if (bit > 1) fail(fmt::format("{} as a bit. Allowed: 0 and 1", bit));
  }
  for (size_t trial = 0; trial < trials; ++trial) {
    const float metric = decisions.metric[trial];
    if (std::isfinite(metric) || (payload.has_crc() && metric == -HUGE_VALF)) continue;
    fail(fmt::format("{} as the metric of trial {} of its batch. Allowed: finite numbers of single precision{}",
                     std::isnan(metric) ? "NaN" : "infinity", trial,
                     payload.has_crc() ? ", and -infinity for a failed CRC" : ""));
  }
  return {std::move(decisions.bits), std::move(decisions.metric)};
}

ObservedTrials first_half(const ObservedTrials& trials) {
  const size_t count = trials.schedules.size();
  const auto half = [&](const auto& values) {
    return std::vector(values.begin(), values.begin() + values.size() / count * (count / 2));
  };
  return {{half(trials.schedules.slots), half(trials.schedules.n_ids), half(trials.schedules.groups)},
          half(trials.received),
          half(trials.idle_energy),
          trials.noise_power};
}

/// Whether most of the metrics that both have differ by more than rounding.
bool metrics_differ(const std::vector<float>& part, const std::vector<float>& whole) {
  size_t differing = 0;
  for (size_t i = 0; i < part.size(); ++i)
    differing += std::abs(part[i] - whole[i]) > 1e-4 * std::abs(whole[i]) ? 1 : 0;
  return 2 * differing > part.size();
}

}  // namespace

Runner::Runner(const RunOptions& options)
    : options_(options),
      engine_(alone_, thread_count(options.threads), flag_or_never(options.cancel)),
      on_this_thread_(alone_, 1, flag_or_never(options.cancel)) {}

void Runner::prepare(const Receiver& receiver, pucchsim::Scenario& scenario) {
  std::vector<std::string>& warnings = scenario.warnings;
  const auto of_reading = static_cast<ptrdiff_t>(warnings.size());
  add_advice(scenario);
  if (!receiver.decide) return;
  constexpr size_t kMostTrialsPerCall = 1 << 20;
  if (receiver.trials_per_call % kLanes != 0 || receiver.trials_per_call > kMostTrialsPerCall) {
    throw InputError(fmt::format("trials_per_call: {} is not allowed. Allowed: multiples of {} up to {}",
                                 receiver.trials_per_call, kLanes, kMostTrialsPerCall));
  }
  const auto is_on_receiver = [](const std::string& text) { return text.find("receiver.") != std::string::npos; };
  warnings.erase(std::remove_if(warnings.begin() + of_reading, warnings.end(), is_on_receiver), warnings.end());
  const auto decide = [&receiver](const Setup& setup, int user, ObservedTrials trials) {
    const size_t count = trials.schedules.size();
    return checked(receiver.decide(published(setup, user, std::move(trials))), count, setup.signal_of(user).payload(),
                   receiver.name);
  };
  // A batch is all sent or all in DTX, so a statistic over it would give wrong rates. The first is tested for that.
  const auto test_once = [this, &receiver, decide, tested = false](const Setup& setup, int user,
                                                                   ObservedTrials trials) mutable {
    if (std::exchange(tested, true)) return decide(setup, user, std::move(trials));
    ObservedTrials half = first_half(trials);
    DecidedTrials decided = decide(setup, user, std::move(trials));
    if (metrics_differ(decide(setup, user, std::move(half)).metric, decided.metric)) {
      warnings_.push_back(fmt::format(
          "the receiver '{}' gave the same trials other metrics in a smaller batch. Unless it is random on purpose, it "
          "uses statistics of the whole batch, which a real receiver does not have, and its rates are wrong",
          receiver.name));
    }
    return decided;
  };
  receivers_.push_back({test_once, receiver.trials_per_call});
  for (pucchsim::Curve& curve : scenario.curves) use_receiver(receivers_.back(), curve.setup);
}

bool Runner::simulate(RunState& state, const std::string& step) {
  const auto report = [&] {
    if (!options_.progress) return;
    const bool calibrates = !state.calibrations.empty();
    Progress progress{calibrates ? step + ": setting the threshold" : step, share_done(state)};
    for (const CurveState& curve : calibrates ? state.calibrations : state.curves) {
      for (const PointState& point : curve.points) progress.trials += point.tally.trials;
    }
    options_.progress(progress);
  };
  const bool is_users = state.curves.front().setup.receiver.user != nullptr;
  try {
    return (is_users ? on_this_thread_ : engine_).run(state, report);
  } catch (...) {
    // A user's receiver that is cancelled has no other way out. The state is that of the last whole round.
    if (is_users && flag_or_never(options_.cancel)) return false;
    throw;
  }
}

std::vector<std::string> settings_for(const Receiver& receiver) {
  std::vector<std::string> settings = receiver.settings;
  settings.emplace_back("engine.path=grid");
  return settings;
}

// The calibration sorts metrics into bins that are 0.2 to 0.4 % wide, and takes them to be spread evenly within one.
void Runner::add_warnings(const pucchsim::Scenario& scenario, pucchsim::Result& result) const {
  result.warnings.insert(result.warnings.end(), warnings_.begin(), warnings_.end());
  constexpr double kNotable = 1.2;
  for (size_t c = 0; c < scenario.curves.size(); ++c) {
    const Setup& setup = scenario.curves[c].setup;
    const std::optional<double> target = setup.receiver.dtx_to_ack;
    const bool meets_more = !setup.others().empty() && setup.receiver.calibration == Calibration::noise;
    if (setup.receiver.user == nullptr || !target || meets_more) continue;
    const pucchsim::Metric metric = false_alarm_metric(setup.signal);
    for (const PointResult* point : result.curves[c].points_with(metric)) {
      const MetricResult& alarms = point->metrics.at(metric);
      const double margin = (alarms.high - alarms.low) / 2;  // about four standard deviations in all
      const bool too_few = alarms.high + margin < *target / kNotable && !setup.signal.payload().has_crc();
      if (alarms.low - margin < *target * kNotable && !too_few) continue;  // a CRC alone may keep the rate lower
      // Its own cause takes the place of the warning that blames interference.
      const std::string& label = result.curves[c].label;
      std::erase_if(result.warnings, [&](auto& text) { return text.starts_with(label + ": interference raises"); });
      result.warnings.push_back(fmt::format(
          "{}: {} is {:.3g} at {:g} dB, not its target of {:g}. The receiver's metric may be too coarse near the "
          "threshold of {:g}: return one that neither saturates nor has a large offset, such as log-odds",
          label, metric->name, alarms.value, point->snr_db, *target, point->threshold.value_or(0)));
      break;
    }
  }
}

void require_one_receiver(const pucchsim::Scenario& scenario, const std::string& name) {
  const std::set<std::string> of_any = {"receiver.noise",       "receiver.dtx_to_ack", "receiver.threshold",
                                        "receiver.calibration", "receiver.idle_prbs",  "receiver.noise_figure_db"};
  for (const pucchsim::Curve& curve : scenario.curves) {
    for (const auto& [key, unused] : curve.overrides->items()) {
      if (!key.starts_with("receiver.") || of_any.contains(key)) continue;
      throw InputError(fmt::format(
          "the scenario's cases or sweep vary {}, and '{}' takes the place of its receiver. Set `cases` or `sweep` to "
          "{{}}; a run can list built-in receivers beside yours",
          key, name));
    }
  }
}

Json receivers_json(const std::vector<Receiver>& receivers) {
  Json list = Json::array();
  for (const Receiver& receiver : receivers)
    list.push_back({{"name", receiver.name}, {"built_in", !receiver.decide}, {"settings", receiver.settings}});
  return list;
}

}  // namespace pucchsim::api
