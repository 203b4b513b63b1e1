#include "sim/link/control_link.h"

#include <bit>
#include <utility>

#include "sim/link/subspace_chain.h"
#include "transmitters/pucch.h"

namespace pucchsim {
namespace {

/// What one trial adds to a metric.
struct Score {
  int events = 0;
  int opportunities = 0;
};
using Scores = std::array<Score, kMetricCount>;

int ones(int bits) {
  return std::popcount(static_cast<unsigned>(bits));
}

/// TS 38.104 8.3.1 counts by the bit. A DTX decision reads as NACK and as a negative SR.
Scores score_sent(int bits, const Uci& sent, const std::optional<Uci>& decided) {
  const Uci read = decided.value_or(Uci());
  Scores scores;
  scores[kBler] = {decided != sent ? 1 : 0, 1};
  scores[kBer] = {ones(sent.harq ^ read.harq), bits};
  scores[kAckMissed] = {ones(sent.harq & ~read.harq), ones(sent.harq)};
  scores[kNackToAck] = {ones(~sent.harq & read.harq), bits - ones(sent.harq)};
  if (bits > 0 || sent.sr) scores[sent.sr ? kSrMissed : kSrFalse] = {read.sr != sent.sr ? 1 : 0, 1};
  return scores;
}

Scores score_silence(int bits, const std::optional<Uci>& decided) {
  Scores scores;
  if (bits > 0) {
    scores[kDtxToAck] = {ones(decided.value_or(Uci()).harq), bits};
  } else {
    scores[kSrFalse] = {decided ? 1 : 0, 1};
  }
  return scores;
}

/// Trials are counted by what was sent and what was decided; the metrics follow from those counts at the end.
class ControlLink : public Link {
 public:
  ControlLink(const Setup& setup, const Method& method)
      : Link(setup, method),
        chain_(method.subspace ? subspace_chain(setup) : grid_chain(setup, method.domain)),
        sends_(setup.signal.bits > 0 || setup.signal.sr != SchedulingRequest::negative),
        weighted_(setup.stop.method == Sampling::importance) {
    const std::vector<Uci> messages = uci_messages(setup.signal);
    none_ = static_cast<int>(messages.size());
    scores_ = Matrix<Scores>(none_ + 1, none_ + 1, [&](int sent, int decided) {
      const std::optional<Uci> read = decided == none_ ? std::nullopt : std::optional(messages[decided]);
      return sent == none_ ? score_silence(setup.signal.bits, read)
                           : score_sent(setup.signal.bits, messages[sent], read);
    });
    counts_.assign(setup.snr_db.size(), Matrix<uint32_t>(none_ + 1, none_ + 1));
  }

 private:
  void draw(const Draws& draws) override {
    chain_->draw_background(draws);
    // A trial is a sent occasion, so a lone SR is always positive here; the negative one is the silence.
    if (setup_.signal.bits > 0) messages_ = draw_messages(setup_.signal, draws);
    if (sends_) chain_->draw_signal(draws, messages_);
  }

  void count(const Batch& batch, int point, Tally& tally) override {
    const float threshold = method_.thresholds.empty() ? -HUGE_VALF : method_.thresholds[point];
    if (sends_) count_sent(batch, point, threshold, tally);
    if (method_.thresholds.empty()) return;
    const Decision decision = chain_->receive_silence(point, threshold);
    int alarms = 0;
    const bool any = any_above(decision.presence, threshold);
    for (int i = batch.first_lane; any && i < batch.end_lane; ++i) {
      if (decision.presence[i] <= threshold) continue;
      ++counts_[point](none_, decision.hypothesis[i]);
      ++alarms;
    }
    counts_[point](none_, none_) += batch.end_lane - batch.first_lane - alarms;
  }

  void count_sent(const Batch& batch, int point, float threshold, Tally& tally) {
    const Decision decision = chain_->receive(point);
    const IntLanes decided = each_lane([&, none = none_](int i) {
      const int32_t present = decision.presence[i] > threshold ? -1 : 0;
      return (decision.hypothesis[i] & present) | (none & ~present);
    });
    const WeightLanes& weights = chain_->weights();
    if (weighted_ || method_.folded) {
      for (int i = batch.first_lane; i < batch.end_lane; ++i) add_trial(batch, point, decided[i], i, weights[i], tally);
    } else {
      uint32_t* counts = counts_[point].data();
      const int stride = none_ + 1;
      for (int i = batch.first_lane; i < batch.end_lane; ++i) ++counts[messages_[i] * stride + decided[i]];
    }
    if (setup_.receiver.type != ReceiverType::coherent) return;
    const EstimationError estimation = chain_->estimation();
    for (int i = batch.first_lane; i < batch.end_lane; ++i) {
      add(batch, kNmse, weights[i] * estimation.error[i], weights[i] * estimation.power[i], tally);
    }
  }

  /// The slower way, for trials that have a weight or a fold.
  void add_trial(const Batch& batch, int point, int decided, int lane, double weight, Tally& tally) {
    const Scores& scores = scores_(messages_[lane], decided);
    if (decided != messages_[lane]) {
      for (int metric = 0; metric < kMetricCount; ++metric) {
        add(batch, static_cast<Metric>(metric), weight * scores[metric].events, scores[metric].opportunities, tally);
      }
      return;
    }
    ++counts_[point](decided, decided);
    if (method_.folded) tally.folds[batch.fold()].n += scores[*method_.folded].opportunities;
  }

  void flush(int point, Tally& tally) override {
    for (int sent = 0; sent <= none_; ++sent) {
      for (int decided = 0; decided <= none_; ++decided) {
        const uint32_t count = std::exchange(counts_[point](sent, decided), 0);
        for (int metric = 0; count > 0 && metric < kMetricCount; ++metric) {
          const Score& score = scores_(sent, decided)[metric];
          tally.sums[metric].add(score.events, score.opportunities, count);
        }
      }
    }
  }

  std::unique_ptr<Chain> chain_;
  bool sends_;
  bool weighted_;
  int none_ = 0;           ///< the index after the messages: nothing sent, or DTX decided
  Matrix<Scores> scores_;  ///< by what was sent and what was decided

  IntLanes messages_{};
  std::vector<Matrix<uint32_t>> counts_;  ///< likewise, for each point
};

}  // namespace

std::unique_ptr<Link> make_control_link(const Setup& setup, const Method& method) {
  return std::make_unique<ControlLink>(setup, method);
}

}  // namespace pucchsim
