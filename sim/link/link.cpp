#include "sim/link/link.h"

#include <numeric>
#include <utility>

namespace pucchsim {

Link::Link(const Setup& setup, Method method)
    : seed_(setup.seed), method_(std::move(method)), path_(make_path(setup, method_.path, method_.domain)) {
  for (int index = 0; index < setup.user_count(); ++index) {
    const Signal& signal = setup.signal_of(index);
    User& user = users_.emplace_back(
        User{signal.format->allocation(setup.carrier, signal), signal.is_ever_sent(), Outcome(signal.payload())});
    for (const Metric metric : metrics_of(setup, index)) {
      user.counters.push_back({metric, is_weighted(setup, metric, index), {setup.snr_db.size(), simd::MomentLanes()}});
    }
  }
}

std::vector<Tally> Link::run(const Trials& trials, const std::atomic<bool>& cancel) {
  std::vector<Tally> tallies(trials.points.size(), {trials.end - trials.begin, std::vector<UserTally>(users_.size()),
                                                    std::vector<Tally::Fold>(method_.folded ? kFolds : 0)});
  uint64_t next = trials.begin;
  while (next < trials.end && !cancel.load(std::memory_order_relaxed)) {
    const uint64_t start = next / kLanes * kLanes;
    const uint64_t end = std::min(start + kLanes, trials.end);
    const Batch batch{start / kLanes, static_cast<int>(next - start), static_cast<int>(end - start)};
    path_->draw({seed_, batch.number});
    for (size_t i = 0; i < tallies.size(); ++i) {
      for (int user = 0; user < users_.size(); ++user) {
        score(user, trials.points[i]);
        count(user, trials.points[i], batch, tallies[i]);
      }
    }
    next = end;
  }
  for (size_t i = 0; i < tallies.size(); ++i) flush(trials.points[i], tallies[i]);
  if (next < trials.end) tallies.clear();
  return tallies;
}

void Link::score(int user, int point) {
  Outcome& outcome = users_[user].outcome;
  const float threshold = method_.thresholds.empty() ? -HUGE_VALF : method_.thresholds[point];
  if (users_[user].sends) {
    outcome.score_sent(path_->payload(user), path_->receive(user, point), threshold);
    if (const Grid* estimate = path_->channel_estimate(user)) {
      outcome.score_estimate(users_[user].allocation, *estimate, *path_->channel(user));
    }
  }
  if (!method_.thresholds.empty()) outcome.score_dtx(path_->receive_dtx(user, point, threshold), threshold);
}

void Link::count(int user, int point, const Batch& batch, Tally& tally) {
  const Outcome& outcome = users_[user].outcome;
  for (Counter& counter : users_[user].counters) {
    const RealLanes& events = outcome.*counter.metric->events;
    const RealLanes& opportunities = outcome.*counter.metric->opportunities;
    const bool folded = user == 0 && method_.folded == counter.metric;
    if (!counter.weighted && !folded && batch.end_lane - batch.first_lane == kLanes) {
      simd::add_moments(events, opportunities, counter.moments[point]);
      continue;
    }
    RatioSums sums;
    const WeightLanes& weights = path_->weights(user);
    for (int i = batch.first_lane; i < batch.end_lane; ++i) {
      const double weight = counter.weighted ? weights[i] : 1;
      sums.add(weight * events[i], (counter.metric->is_rate ? 1 : weight) * opportunities[i]);
    }
    tally.users[user].sums[counter.metric] += sums;
    if (!folded) continue;
    tally.folds[batch.number % kFolds].x += sums.x;
    tally.folds[batch.number % kFolds].n += sums.n;
  }
}

void Link::flush(int point, Tally& tally) {
  for (size_t user = 0; user < users_.size(); ++user) {
    for (Counter& counter : users_[user].counters) {
      const simd::MomentLanes moments = std::exchange(counter.moments[point], {});
      const auto sum = [&](int moment) { return std::accumulate(moments[moment].begin(), moments[moment].end(), 0.0); };
      tally.users[user].sums[counter.metric] += {sum(0), sum(1), sum(2), sum(3), sum(4), sum(5)};
    }
  }
}

}  // namespace pucchsim
