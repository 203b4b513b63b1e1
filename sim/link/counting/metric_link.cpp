#include <numeric>
#include <utility>

#include "sim/link/counting/roc_counter.h"
#include "sim/link/link.h"

namespace pucchsim {
namespace {

/// A user takes about as long to receive in DTX as when it sends. So that is done for every trial only until the false
/// alarms have set their rate as well as a calibration does: 10 000 of them to 2 %, or behind a decoder 2500 to 4 %.
/// In noise alone, the reduced path serves all points with one cheap decision, and needs no limit.
double trials_in_dtx(const Setup& setup, const Method& method, int user) {
  if (!method.pairs.empty()) return 0;  // a race reports no false alarms
  const std::optional<double> target = setup.receiver_of(user).dtx_to_ack;
  if (!target || (method.path == EnginePath::reduced && setup.others().empty())) return HUGE_VAL;
  return (setup.signal_of(user).payload().is_coded() ? 1250 : 5000) / *target;
}

class MetricLink : public Link {
 public:
  MetricLink(const Setup& setup, const Method& method) : Link(setup, method) {
    for (int index = 0; index < setup.user_count(); ++index) {
      const Signal& signal = setup.signal_of(index);
      User& user = users_.emplace_back(User{signal.is_ever_sent(), traits_of(setup.receiver_of(index)).gives_estimate,
                                            trials_in_dtx(setup, method, index), is_weighted(setup, kBler, index),
                                            is_weighted(setup, false_alarm_metric(signal), index),
                                            false_alarm_metric(signal), Outcome(signal.payload())});
      if (signal.has_transport_block()) user.transmissions = setup.harq.transmissions;
      for (const Metric metric : metrics_of(setup, index)) {
        user.counters.push_back(
            {metric, is_weighted(setup, metric, index), {setup.snr_db.size(), simd::MomentLanes()}});
      }
      if (!setup.receiver_of(index).has_threshold()) continue;
      for (const std::vector<Threshold>& of_point : method.thresholds)
        user.rocs.emplace_back(signal.payload(), of_point[index]);
    }
  }

 private:
  struct Counter {
    Metric metric = nullptr;
    bool weighted = false;
    std::vector<simd::MomentLanes> moments;  ///< by point, until they go into a tally
  };

  struct User {
    bool sends = true;
    bool gives_estimate = false;
    double dtx_trials = 0;
    bool weighs_sent = false;
    bool weighs_dtx = false;
    Metric false_alarms = nullptr;
    Outcome outcome;
    int transmissions = 1;
    std::vector<Counter> counters;
    std::vector<RocCounter> rocs;  ///< by point
  };

  void count(const Batch& batch, int point, int index, Tally& tally) override {
    User& user = users_[index];
    const Threshold& threshold = user.rocs.empty() ? none_ : method_.thresholds[point][index];
    const WeightLanes& weights = path_->weights(index);
    if (user.sends) {
      const Payload& sent = path_->payload(index);
      const Decision& decision = path_->receive(index, point);
      score(batch, index, decision, threshold, tally,
            [&](float level) { user.outcome.score_sent(sent, decision, level); });
      if (user.gives_estimate) user.outcome.score_estimate(path_->estimate_error(index));
      for (int n = 1; n < user.transmissions && user.outcome.is_pending(); ++n)
        user.outcome.score_retransmission(sent, path_->receive_again(index, point, n));
      if (!user.rocs.empty()) user.rocs[point].add_sent(batch, sent, decision, user.weighs_sent ? &weights : nullptr);
    }
    const bool with_dtx = !user.rocs.empty() && is_received_in_dtx(batch, user);
    if (with_dtx) {
      const Decision& decision = path_->receive_dtx(index, point, user.rocs[point].dtx_floor(batch));
      score(batch, index, decision, threshold, tally, [&](float level) { user.outcome.score_dtx(decision, level); });
      user.rocs[point].add_dtx(batch, decision, user.weighs_dtx ? &weights : nullptr);
    }
    for (Counter& counter : user.counters) {
      if (with_dtx || counter.metric != user.false_alarms) add_outcome(batch, point, index, counter, tally);
    }
  }

  static bool is_received_in_dtx(const Batch& batch, const User& user) {
    constexpr uint64_t kThenOneIn = 17;  // a prime, so that these meet every slot of the frame
    return batch.number * kLanes < user.dtx_trials || batch.number % kThenOneIn == 0;
  }

  /// Fills the outcome. Where a trial lies within the calibration's interval, counts what hangs on that first.
  template <typename ScoreAt>
  void score(const Batch& batch, int user, const Decision& decision, const Threshold& threshold, Tally& tally,
             ScoreAt score_at) {
    const auto is_uncertain = [&](float metric) { return metric > threshold.low && metric <= threshold.high; };
    if (threshold.low < threshold.high && std::ranges::any_of(decision.metric, is_uncertain)) {
      for (const auto& [level, sign] : {std::pair(threshold.high, 1), std::pair(threshold.low, -1)}) {
        score_at(level);
        for (const Counter& counter : users_[user].counters) {
          if (counter.metric->is_rate)
            tally.users[user].threshold_effects[counter.metric] += sign * sums_of(batch, user, counter).x;
        }
      }
    }
    score_at(threshold.value);
  }

  RatioSums sums_of(const Batch& batch, int user, const Counter& counter) const {
    const Outcome& outcome = users_[user].outcome;
    const WeightLanes& weights = path_->weights(user);
    RatioSums sums;
    for (int i = batch.first_lane; i < batch.end_lane; ++i) {
      const double weight = counter.weighted ? weights[i] : 1;
      sums.add(weight * (outcome.*counter.metric->events)[i],
               (counter.metric->is_rate ? 1 : weight) * (outcome.*counter.metric->opportunities)[i]);
    }
    return sums;
  }

  void add_outcome(const Batch& batch, int point, int user, Counter& counter, Tally& tally) const {
    const Outcome& outcome = users_[user].outcome;
    const bool folded = user == 0 && method_.folded == counter.metric;
    if (!counter.weighted && !folded && batch.is_whole()) {
      return simd::add_moments(outcome.*counter.metric->events, outcome.*counter.metric->opportunities,
                               counter.moments[point]);
    }
    const RatioSums sums = sums_of(batch, user, counter);
    tally.users[user].sums[counter.metric] += sums;
    if (!folded) return;
    Count& fold = tally.folds[batch.number % kFolds];
    fold = {fold.x + sums.x, fold.n + sums.n};
  }

  void flush(int point, int user, UserTally& tally) override {
    for (Counter& counter : users_[user].counters) {
      const simd::MomentLanes moments = std::exchange(counter.moments[point], {});
      const auto sum = [&](int moment) { return std::accumulate(moments[moment].begin(), moments[moment].end(), 0.0); };
      tally.sums[counter.metric] += {sum(0), sum(1), sum(2), sum(3), sum(4), sum(5)};
    }
    if (!users_[user].rocs.empty()) users_[user].rocs[point].flush(tally);
  }

  std::vector<User> users_;
  Threshold none_;
};

}  // namespace

std::unique_ptr<Link> metric_link(const Setup& setup, const Method& method) {
  return std::make_unique<MetricLink>(setup, method);
}

}  // namespace pucchsim
