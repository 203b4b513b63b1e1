// `prior: learned` for coded UCI, which works at an SNR at which the DMRS alone says little. Each trial is decoded with
// the widths and the offsets that the bank of priors has found for it. The generic receiver decodes too, with its own
// search, and under the block code also at each of the bank's delays. The evidence of the whole codeword then decides.
#include <utility>
#include "receivers/detectors/detectors.h"
#include "receivers/estimation/prior.h"
#include "receivers/estimation/prior_bank.h"
#include "receivers/front_end.h"

namespace pucchsim {
namespace {

ReceiverConfig with_generic_prior(ReceiverConfig config) {
  config.settings.prior = Prior::generic;
  config.is_candidate = true;
  return config;
}

ReceiverConfig with_widths(const ReceiverConfig& learning, PriorWidths widths) {
  ReceiverConfig config = without_timing(with_generic_prior(learning));
  config.settings.frequency_window_hz.reset();
  config.widths = widths;
  return config;
}

class LearnedListReceiver : public Receiver {
 public:
  explicit LearnedListReceiver(const ReceiverConfig& config)
      : Receiver(config),
        front_end_(with_widths(config, {})),
        bank_(config),
        searching_{with_generic_prior(config)},
        estimate_(config.antennas, config.allocation.symbol_count(), config.allocation.subcarriers) {
    decision_.estimate = &estimate_;
    for (const PriorWidths& widths : bank_.widths()) members_.push_back({with_widths(config, widths)});
    if (!config.payload.has_crc()) alternatives_ = bank_.generic_choices();
  }

  void prepare(const References& references) override {
    references_.emplace(references);
    front_end_.prepare(references);
    searching_.is_prepared = false;
    for (Member& member : members_) member.is_prepared = false;
  }

  const Decision& receive(const Observation& observation) override {
    decision_.log_evidence = all_lanes(-HUGE_VALF);
    receive_with(bank_.choose(references_.value().own, front_end_.condition(observation), {}), observation);
    for (const PriorBank::Choice& choice : alternatives_) receive_with(choice, observation);
    challenge(searching_, all_lanes(1), {}, observation);
    return decision_;
  }

 private:
  struct Member {
    ReceiverConfig config;
    std::unique_ptr<Receiver> receiver = {};  ///< made when a trial first needs it
    bool is_prepared = false;
  };

  void receive_with(const PriorBank::Choice& choice, Observation observation) {
    observation.offsets = &choice.offsets;
    for (int index = 0; index < members_.size(); ++index) {
      const IntLanes is_chosen = each_lane([&](int i) { return choice.widths[i] == index ? 1 : 0; });
      if (is_chosen != IntLanes{}) challenge(members_[index], is_chosen, choice.log_odds, observation);
    }
  }

  /// Takes a member's decisions in those of the trials in which it has the most evidence so far.
  void challenge(Member& member, const IntLanes& trials, const RealLanes& log_odds, const Observation& observation) {
    if (!member.receiver) member.receiver = list_receiver(member.config);
    if (!std::exchange(member.is_prepared, true)) member.receiver->prepare(references_.value());
    const Decision& decision = member.receiver->receive(observation);
    const RealLanes evidence = decision.log_evidence + log_odds;
    const IntLanes wins = each_lane([&](int i) { return evidence[i] >= decision_.log_evidence[i] ? trials[i] : 0; });
    decision_.log_evidence = select(wins, evidence, decision_.log_evidence);
    decision_.metric = select(wins, decision.metric, decision_.metric);
    decision_.crc_passed = select(wins, decision.crc_passed, decision_.crc_passed);
    decision_.bits.take(wins, decision.bits);
    if (observation.floor == -HUGE_VALF) simd::copy_where(decision.estimate->all(), wins, estimate_.all());
  }

  FrontEnd front_end_;  ///< only whitens, for the bank
  PriorBank bank_;
  std::vector<PriorBank::Choice> alternatives_;
  std::vector<Member> members_;  ///< by the bank's widths
  Member searching_;
  std::optional<References> references_;
  Grid estimate_;
};

}  // namespace

std::unique_ptr<Receiver> learned_list_receiver(const ReceiverConfig& config) {
  return std::make_unique<LearnedListReceiver>(config);
}

}  // namespace pucchsim
