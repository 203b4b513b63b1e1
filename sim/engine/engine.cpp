#include "sim/engine/engine.h"

#include <chrono>
#include <map>
#include <utility>

#include "sim/link/subspace_chain.h"

namespace pucchsim {
namespace {

constexpr double kRoundSeconds = 0.4;
constexpr size_t kMostTasksPerWorker = 2000;

struct Task {
  size_t curve = 0;
  Trials trials;
};

/// The unfinished curves that are worked on side by side: as many as keep a thread's links small.
std::vector<size_t> open_curves(const RunState& state) {
  constexpr double kMostElements = 1e5;
  constexpr size_t kMostCurves = 32;
  std::vector<size_t> open;
  double elements = 0;
  for (size_t c = 0; c < state.size() && open.size() < kMostCurves && elements < kMostElements; ++c) {
    if (state[c].finished()) continue;
    open.push_back(c);
    elements += state[c].setup.grid_elements();
  }
  return open;
}

/// Hands out a curve's next trials, up to a checkpoint at a time. Trials past a point's stop are thrown away, so it
/// plans for each point no further than its errors suggest, and no further than four times what it has.
class CurvePlanner {
 public:
  explicit CurvePlanner(const CurveState& curve)
      : cost_(trial_cost(curve.setup, curve.method)), limit_(curve.setup.stop.max_trials) {
    for (const PointState& point : curve.points) {
      const double done = point.tally.trials;
      const double safe = std::max<double>(4 * done, curve.setup.stop.min_trials);
      const double horizon = std::max(done + 1, std::min(expected_trials(curve.setup, point.tally), safe));
      planned_.push_back(point.tally.trials);
      horizons_.push_back(point.stop == StopReason::interrupted ? horizon : 0);
    }
  }

  double cost() const { return cost_; }

  /// No points when there is nothing more to plan.
  Trials next() {
    Trials trials{.begin = limit_};
    for (size_t p = 0; p < planned_.size(); ++p) {
      if (planned_[p] < horizons_[p]) trials.begin = std::min(trials.begin, planned_[p]);
    }
    trials.end = std::min(next_checkpoint(trials.begin, cost_), limit_);
    for (int p = 0; p < planned_.size(); ++p) {
      if (planned_[p] >= horizons_[p] || planned_[p] != trials.begin) continue;
      trials.points.push_back(p);
      planned_[p] = trials.end;
    }
    return trials;
  }

 private:
  double cost_;
  uint64_t limit_;
  std::vector<uint64_t> planned_;
  std::vector<double> horizons_;
};

struct Round {
  std::vector<Task> tasks;
  double cost = 0;
};

/// Takes tasks from the curves in turn, until they cost `budget` and every worker has the same number.
Round plan_round(const RunState& state, const std::vector<size_t>& open, double budget, size_t workers) {
  std::vector<CurvePlanner> planners;
  planners.reserve(open.size());
  for (const size_t c : open) planners.emplace_back(state[c]);
  Round round;
  for (bool any = true; any;) {
    any = false;
    for (size_t i = 0; i < open.size(); ++i) {
      for (size_t worker = 0; worker < workers; ++worker) {
        Trials trials = planners[i].next();
        if (trials.points.empty()) break;
        round.cost += planners[i].cost() * (trials.end - trials.begin) * (trials.points.size() + 1);
        round.tasks.push_back({open[i], std::move(trials)});
        any = true;
      }
    }
    if (round.cost >= budget || round.tasks.size() >= kMostTasksPerWorker * workers) break;
  }
  return round;
}

/// A point takes a tally only if it has not stopped, and has every trial before it.
void merge(const Task& task, std::span<const double>& numbers, CurveState& curve) {
  const bool complete = std::exchange(numbers, numbers.subspan(1)).front() > 0;
  for (size_t i = 0; complete && i < task.trials.points.size(); ++i) {
    const Tally tally = Tally::read(numbers);
    PointState& point = curve.points[task.trials.points[i]];
    if (point.stop != StopReason::interrupted || point.tally.trials != task.trials.begin) continue;
    point.tally += tally;
    point.stop = stop_reason(curve.setup, trial_cost(curve.setup, curve.method), point.tally);
  }
}

}  // namespace

RunState start_run(const std::vector<Setup>& setups, std::optional<Metric> folded) {
  RunState state;
  bool subspace = true;
  for (const Setup& setup : setups) {
    const Domain domain = setup.domain.value_or(advise_domain(setup).domain);
    subspace = subspace && domain == Domain::frequency && subspace_applies(setup);
    state.push_back({setup, {.domain = domain, .folded = folded}, std::vector<PointState>(setup.snr_db.size())});
  }
  for (CurveState& curve : state) curve.method.subspace = subspace;
  return state;
}

bool Engine::run(RunState& state, const std::function<void()>& after_round) {
  for (CurveState& curve : state) {
    for (PointState& point : curve.points)
      point.stop = stop_reason(curve.setup, trial_cost(curve.setup, curve.method), point.tally);
    curve.method.thresholds = calibration_.thresholds(curve.setup, pool_, cancel_);
  }
  // Ranks on different processors may round differently, so all take the lead's thresholds.
  std::vector<double> shared = {cancel_ ? 1.0 : 0.0, static_cast<double>(pool_.size())};
  for (const CurveState& curve : state)
    shared.insert(shared.end(), curve.method.thresholds.begin(), curve.method.thresholds.end());
  size_t workers = 0;
  const std::vector<std::vector<double>> greetings = cluster_.exchange(shared);
  for (const std::vector<double>& greeting : greetings) {
    if (greeting[0] > 0) return false;
    workers += static_cast<size_t>(greeting[1]);
  }
  const double* lead = greetings.front().data() + 2;
  for (CurveState& curve : state) {
    for (float& threshold : curve.method.thresholds) threshold = *lead++;
  }

  std::vector<std::map<size_t, std::unique_ptr<Link>>> links(pool_.size());
  const size_t rank = cluster_.rank();
  const size_t ranks = cluster_.size();
  double budget = 1e7 * workers;
  for (std::vector<size_t> open = open_curves(state); !open.empty(); open = open_curves(state)) {
    for (auto& own : links) std::erase_if(own, [&](const auto& entry) { return state[entry.first].finished(); });
    const auto start = std::chrono::steady_clock::now();
    const Round round = plan_round(state, open, budget, workers);
    std::vector<std::vector<Tally>> tallies((round.tasks.size() + ranks - 1 - rank) / ranks);
    pool_.run(tallies.size(), [&](size_t index, int worker) {
      const Task& task = round.tasks[index * ranks + rank];
      if (cancel_) return;
      std::unique_ptr<Link>& link = links[worker][task.curve];
      if (!link) link = make_link(state[task.curve].setup, state[task.curve].method);
      tallies[index] = link->run(task.trials, cancel_);
    });

    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::vector<double> numbers = {cancel_ ? 1.0 : 0.0, elapsed.count()};
    for (const std::vector<Tally>& of_task : tallies) {
      numbers.push_back(of_task.size());
      for (const Tally& tally : of_task) tally.append_to(numbers);
    }
    const std::vector<std::vector<double>> replies = cluster_.exchange(numbers);
    std::vector<std::span<const double>> unread;
    bool cancelled = false;
    double seconds = 1e-6;
    for (const std::vector<double>& reply : replies) {
      cancelled = cancelled || reply[0] > 0;
      seconds = std::max(seconds, reply[1]);
      unread.push_back(std::span(reply).subspan(2));
    }
    for (size_t i = 0; i < round.tasks.size(); ++i)
      merge(round.tasks[i], unread[i % ranks], state[round.tasks[i].curve]);
    if (cancelled) return false;
    budget = round.cost * std::min(kRoundSeconds / seconds, 16.0);
    if (after_round) after_round();
  }
  return true;
}

double share_done(const RunState& state) {
  double done = 0;
  double expected = 0;
  size_t started = 0;
  for (const CurveState& curve : state) {
    const double cost = trial_cost(curve.setup, curve.method);
    started += curve.points.front().tally.trials > 0 ? 1 : 0;
    for (const PointState& point : curve.points) {
      const double trials = point.tally.trials;
      const bool goes_on = point.stop == StopReason::interrupted && trials > 0;
      done += cost * trials;
      expected += cost * (goes_on ? std::max(trials, expected_trials(curve.setup, point.tally)) : trials);
    }
  }
  return started > 0 ? done / expected * started / state.size() : 0;  // the curves to come are taken to be like these
}

}  // namespace pucchsim
