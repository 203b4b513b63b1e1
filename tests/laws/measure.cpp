#include "laws/measure.h"

#include <fmt/core.h>

#include <deque>

#include "sim/engine/calibration.h"
#include "sim/engine/engine.h"
#include "sim/scenario/method.h"
#include "sim/studies/advice.h"

namespace pucchsim::laws {
namespace {

/// Leakage has a law of its own, and the others are faster without it.
Setup in_stated_domain(const Keys& keys) {
  Setup setup = setup_of(keys);
  if (!setup.domain) setup.domain = Domain::frequency;
  return setup;
}

/// The lines in which two scenarios differ.
std::string difference(const Keys& a, const Keys& b) {
  std::string text;
  for (const auto& [path, value] : a) {
    if (!b.contains(path) || b.at(path) != value)
      text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", path, value);
  }
  return "{" + text + "}";
}

}  // namespace

void simulate(RunState& state, int threads) {
  for (CurveState& calibration : state.calibrations) {
    if (calibration.method.pairs.empty())
      calibration.method.calibration_trials = 3 * state.curves.front().setup.stop.max_trials;
  }
  Cluster alone;
  const std::atomic<bool> never;
  Engine(alone, threads, never).run(state);
}

const CurveResult& measure(Setup setup, const std::vector<double>& snrs_db, const Effort& effort) {
  constexpr size_t kKept = 256;
  static std::deque<std::pair<Setup, CurveResult>> kept;
  setup.snr_db = snrs_db;
  setup.seed = effort.seed;
  setup.stop = {.min_trials = effort.trials, .max_trials = effort.trials, .exact = true, .method = setup.stop.method};
  if (setup.path == EnginePath::reduced && !reduction_obstacle(setup).empty()) setup.path.reset();
  for (const auto& [other, result] : kept) {
    if (other == setup) return result;
  }
  RunState state = start_run({setup});
  simulate(state);
  if (kept.size() == kKept) kept.pop_front();
  return kept.emplace_back(setup, summarise({"random", setup}, state.curves.front())).second;
}

Metric main_metric(const Signal& signal) {
  return signal.payload().is_uncoded_data() ? kBer : kBler;
}

std::vector<double> telling_snrs_db(const Keys& keys) {
  Setup setup = in_stated_domain(keys);
  setup.stop.method = Sampling::plain;
  std::vector<double> snrs_db;
  for (int snr_db = -27; snr_db <= 18; snr_db += 3) snrs_db.push_back(snr_db);
  const CurveResult& curve = measure(setup, snrs_db, {48});
  const Metric metric = main_metric(setup.signal);
  const double level = metric == kBer ? 0.04 : 0.2;
  const auto point =
      std::ranges::find_if(curve.points, [&](const PointResult& p) { return p.metrics.at(metric).value < level; });
  const double snr_db = point == curve.points.end() ? 12 : point->snr_db;
  return {snr_db, snr_db + 15};
}

bool exceeds(const MetricResult& a, const MetricResult& b, double deviations, double factor) {
  // Shared draws make a difference more precise than this, never less.
  const double deviation = std::hypot(a.value - a.low, factor * (b.high - b.value)) / normal_quantile(0.975);
  return a.value - factor * b.value > deviations * deviation;
}

Verdict no_worse(const std::optional<Keys>& a, const std::optional<Keys>& b, double allowance_db, int user_of_a,
                 int user_of_b) {
  if (!a || !b) return {};
  const Setup tested = in_stated_domain(*a);
  const Setup other = in_stated_domain(*b);
  if (!tested.signal.is_ever_sent() || !other.signal.is_ever_sent()) return {};
  // The allowance raises the user over the noise and over everyone else.
  Setup helped = tested;
  (user_of_a == 0 ? helped.loss_db : helped.users[user_of_a - 1].sir_db) -= allowance_db;
  const Metric metric = main_metric(tested.signal_of(user_of_a));
  const std::vector<double> snrs_db = telling_snrs_db(user_of_b == 0 ? *b : *a);
  return confirmed([&](const Effort& effort) -> std::string {
    for (size_t p = 0; p < snrs_db.size(); ++p) {
      const auto rate = [&](const Setup& setup, int user) {
        const CurveResult& curve = measure(setup, snrs_db, effort);
        return (user == 0 ? curve : curve.users[user - 1]).points[p].metrics.at(metric);
      };
      const MetricResult bound = rate(other, user_of_b);
      const MetricResult found = rate(tested, user_of_a);
      if (!exceeds(found, bound, effort.deviations, from_db(allowance_db))) continue;
      const MetricResult with_help = rate(helped, user_of_a);
      if (!exceeds(with_help, bound, effort.deviations)) continue;
      return fmt::format("at {:g} dB, {} is {:.3g} with {} ({:.3g} with {:g} dB more), and {:.3g} with {}", snrs_db[p],
                         metric->name, found.value, difference(*a, *b), with_help.value, allowance_db, bound.value,
                         difference(*b, *a));
    }
    return "";
  });
}

Verdict alike(const std::optional<Keys>& a, const std::optional<Keys>& b, double allowance_db, int user_of_a,
              int user_of_b) {
  return no_worse(a, b, allowance_db, user_of_a, user_of_b) += no_worse(b, a, allowance_db, user_of_b, user_of_a);
}

bool gets_advice(const Keys& keys, std::string_view words) {
  Scenario scenario = scenario_of(keys);
  scenario.warnings.clear();
  add_advice(scenario);
  return std::ranges::any_of(scenario.warnings,
                             [&](const std::string& text) { return text.find(words) != std::string::npos; });
}

Verdict unless_users_collide(const Verdict& verdict, const Keys& keys) {
  return !verdict.violation.empty() && gets_advice(keys, "shares a waveform") ? Verdict() : verdict;
}

}  // namespace pucchsim::laws
