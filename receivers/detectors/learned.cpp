// `prior: learned`. Each trial is received by the generic coherent receiver, with the widths and the offsets that the
// bank of priors has found for it. Where there is a codebook, the bank has seen every symbol, and so also detects.
//
// Coded UCI works at an SNR at which the DMRS alone says little. So the generic receiver decodes too, with its own
// search, and under the block code also at each of the bank's delays. The evidence of the whole codeword then decides.
#include <utility>
#include "receivers/detectors/detectors.h"
#include "receivers/estimation/prior_bank.h"
#include "receivers/front_end.h"

namespace pucchsim {
namespace {

ReceiverConfig with_widths(ReceiverConfig config, PriorWidths widths) {
  config.settings.prior = Prior::generic;
  config.settings.timing = Timing::none;
  config.settings.frequency_window_hz.reset();
  config.widths = widths;
  if (!config.codebook.empty()) config.settings.dtx_to_ack = config.settings.threshold = std::nullopt;
  config.takes_offsets = true;
  return config;
}

class LearnedReceiver : public Receiver {
 public:
  explicit LearnedReceiver(const ReceiverConfig& config)
      : Receiver(config),
        config_(config),
        front_end_(with_widths(config, {})),
        bank_(config),
        members_(bank_.widths().size() + 1),
        estimate_(config.antennas, config.allocation.symbol_count(), config.allocation.subcarriers) {
    decision_.estimate = &estimate_;
    if (config.payload.is_coded() && !config.payload.has_crc()) alternatives_ = bank_.generic_choices();
    if (config.payload.is_coded()) alternatives_.push_back({all_lanes<int32_t>(bank_.widths().size())});
  }

  void prepare(const References& references) override {
    references_.emplace(references);
    front_end_.prepare(references);
    for (Member& member : members_) member.is_prepared = false;
  }

  const Decision& receive(const Observation& observation) override {
    const bool detects = !config_.codebook.empty();
    const PriorBank::Choice& best = bank_.choose(references_.value().own, front_end_.condition(observation),
                                                 detects ? observation.other_energy : RealLanes{});
    decision_.metric = best.share;
    if (detects && !any_above(best.share, observation.floor)) return decision_;
    decision_.log_evidence = all_lanes(-HUGE_VALF);
    receive_with(best, observation);
    for (const PriorBank::Choice& choice : alternatives_) receive_with(choice, observation);
    if (detects) decision_.metric = best.share;
    return decision_;
  }

 private:
  /// Takes the decisions of the trials in which this choice has the most evidence so far.
  void receive_with(const PriorBank::Choice& choice, Observation observation) {
    const bool needs_estimate = std::exchange(observation.floor, -HUGE_VALF) == -HUGE_VALF;
    observation.offsets = &choice.offsets;
    for (int index = 0; index < members_.size(); ++index) {
      if (std::ranges::count(choice.widths, index) == 0) continue;
      const Decision& decision = prepared(index).receive(observation);
      const RealLanes evidence = decision.log_evidence + choice.log_odds;
      const RealLanes wins = each_lane(
          [&](int i) { return choice.widths[i] == index && evidence[i] >= decision_.log_evidence[i] ? 1.F : 0.F; });
      for (int i = 0; i < kLanes; ++i) {
        if (wins[i] == 0) continue;
        decision_.log_evidence[i] = evidence[i];
        decision_.metric[i] = decision.metric[i];
        for (size_t w = 0; w < decision.bits.words.size(); ++w) decision_.bits.words[w][i] = decision.bits.words[w][i];
      }
      if (!needs_estimate || !any_above(wins, 0)) continue;
      simd::scale(estimate_.all(), {wins * -1.F + 1.F, {}}, estimate_.all());
      simd::scale_add(decision.estimate->all(), {wins, {}}, estimate_.all());
    }
  }

  struct Member {
    std::unique_ptr<Receiver> receiver;  ///< made when a trial first needs it
    bool is_prepared = false;
  };

  Receiver& prepared(int index) {
    Member& member = members_[index];
    if (!member.receiver) {
      const bool searches = index == bank_.widths().size();
      ReceiverConfig config = with_widths(config_, searches ? PriorWidths() : bank_.widths()[index]);
      if (searches) config.settings = config_.settings;
      config.settings.prior = Prior::generic;
      member.receiver = config.settings.type->make(config);
    }
    if (!member.is_prepared) member.receiver->prepare(references_.value());
    member.is_prepared = true;
    return *member.receiver;
  }

  ReceiverConfig config_;
  FrontEnd front_end_;  ///< only whitens, for the bank
  PriorBank bank_;
  std::vector<PriorBank::Choice> alternatives_;
  std::vector<Member> members_;  ///< by the bank's widths, and last the one that searches
  std::optional<References> references_;
  Grid estimate_;
};

}  // namespace

std::unique_ptr<Receiver> learned_receiver(const ReceiverConfig& config) {
  return std::make_unique<LearnedReceiver>(config);
}

}  // namespace pucchsim
