#include "sim/engine/engine.h"

#include <chrono>
#include <map>
#include <utility>

#include "sim/engine/calibration.h"
#include "sim/engine/footprint.h"
#include "sim/engine/rounds.h"

namespace pucchsim {
namespace {

constexpr double kRoundSeconds = 0.4;

/// What a rank tells the others of a round.
struct Report {
  bool cancelled = false;
  double seconds = 0;
  std::vector<std::vector<Tally>> tallies;  ///< for each of its tasks
};

/// Every rank's report, on every rank.
std::vector<Report> exchange_reports(Cluster& cluster, Report own) {
  if (cluster.size() == 1) return {std::move(own)};
  std::vector<double> numbers = {own.cancelled ? 1.0 : 0.0, own.seconds};
  for (const std::vector<Tally>& of_task : own.tallies) {
    numbers.push_back(of_task.size());
    for (const Tally& tally : of_task) tally.append_to(numbers);
  }
  std::vector<Report> reports;
  for (const std::vector<double>& reply : cluster.exchange(numbers)) {
    Report& report = reports.emplace_back(Report{reply[0] > 0, reply[1]});
    for (std::span<const double> unread = std::span(reply).subspan(2); !unread.empty();) {
      const size_t count = std::exchange(unread, unread.subspan(1)).front();
      for (Tally& tally : report.tallies.emplace_back(count)) tally = Tally::read(unread);
    }
  }
  return reports;
}

}  // namespace

Engine::Engine(Cluster& cluster, int threads, const std::atomic<bool>& cancel)
    : cluster_(cluster), pool_(threads_that_start(threads)), cancel_(cancel) {}

void Engine::during_round(const std::function<void()>& read) {
  const std::scoped_lock lock(round_mutex_);
  if (in_round_) read();
}

void Engine::work_on_round(size_t tasks, const ThreadPool::Job& job) {
  const auto mark = [&](bool in_round) {
    const std::scoped_lock lock(round_mutex_);
    in_round_ = in_round;
  };
  mark(true);
  try {
    pool_.run(tasks, job);
  } catch (...) {
    mark(false);
    throw;
  }
  mark(false);
}

bool Engine::run(RunState& state, const std::function<void()>& after_round) {
  pool_.use_at_most(threads_that_fit(state, pool_.size()));
  return calibrate(state, after_round) && simulate(state.curves, after_round);
}

bool Engine::calibrate(RunState& state, const std::function<void()>& after_round) {
  if (std::ranges::none_of(state.curves, &CurveState::needs_calibration)) state.calibrations.clear();
  while (std::ranges::count_if(state.calibrations, prepare_stage) > 0) {
    if (!simulate(state.calibrations, after_round)) return false;
  }
  apply_calibrations(state);
  return true;
}

bool Engine::simulate(std::vector<CurveState>& curves, const std::function<void()>& after_round) {
  for (CurveState& curve : curves) {
    for (PointState& point : curve.points)
      point.stop = stop_reason(curve.setup, trial_cost(curve.setup, curve.method), point.tally);
  }
  size_t workers = 0;
  for (const std::vector<double>& threads : cluster_.exchange({1.0 * pool_.workers_in_use()}))
    workers += threads.front();
  const size_t rank = cluster_.rank();
  const size_t ranks = cluster_.size();
  std::vector<std::map<size_t, std::unique_ptr<Link>>> links(pool_.size());  // by worker and curve
  for (double budget = 1e7 * workers;;) {
    const auto start = std::chrono::steady_clock::now();
    const Round round = plan_round(curves, budget, workers);
    if (round.tasks.empty()) return true;
    for (auto& own : links) std::erase_if(own, [&](const auto& entry) { return curves[entry.first].finished(); });
    std::vector<std::vector<Tally>> tallies((round.tasks.size() + ranks - 1 - rank) / ranks);
    work_on_round(tallies.size(), [&](size_t index, int worker) {
      const Task& task = round.tasks[index * ranks + rank];
      if (cancel_) return;
      std::unique_ptr<Link>& link = links[worker][task.curve];
      if (!link) link = make_link(curves[task.curve].setup, curves[task.curve].method);
      tallies[index] = link->run(task.trials, cancel_);
    });

    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    const std::vector<Report> reports = exchange_reports(cluster_, {cancel_, elapsed.count(), std::move(tallies)});
    for (size_t i = 0; i < round.tasks.size(); ++i) {
      merge(round.tasks[i], reports[i % ranks].tallies[i / ranks], curves[round.tasks[i].curve]);
    }
    if (std::ranges::any_of(reports, &Report::cancelled)) return false;
    const double seconds = std::ranges::max_element(reports, {}, &Report::seconds)->seconds;
    budget = round.cost * std::min(kRoundSeconds / std::max(seconds, 1e-6), 16.0);
    if (after_round) after_round();
  }
}

}  // namespace pucchsim
