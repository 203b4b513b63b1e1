#include "sim/link/counting/calibration_link.h"

#include <bit>
#include <mutex>

#include "sequences/catalogue.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {
namespace {

constexpr int kBinShift = 23 - 8;  // keeps 8 bits of a float's fraction

/// In white noise, no receiver can favour one shift or phase of a flat sequence. So exactly half of the false bits are
/// ACKs, and the bits need not be decoded.
bool half_are_acks(const Setup& setup) {
  if (setup.receiver.user != nullptr) return false;  // it may favour any bits
  return setup.others().empty() && setup.signal.format->codebook(setup.signal).shifts_flat_sequence;
}

class CalibrationLink : public Link {
 public:
  CalibrationLink(const Setup& setup, const Method& method)
      : Link(setup, method), half_are_acks_(half_are_acks(setup)) {
    for (int user = 0; user < setup.user_count(); ++user) layouts_.push_back(setup.signal_of(user).payload());
  }

 private:
  void count(const Batch& batch, int point, int user, Tally& tally) override {
    const PayloadLayout& layout = layouts_[user];
    if (!layout.is_control) return;
    const float floor = method_.thresholds[point][user].value;
    const bool needs_bits = !half_are_acks_ && !layout.is_lone_sr();
    const Decision& decision = path_->receive_dtx(user, point, needs_bits ? floor : HUGE_VALF);
    if (!any_above(decision.metric, floor)) return;
    simd::BitCounts counts;
    simd::compare_bits(decision.bits.words, decision.bits.words, layout.bits, decision.metric, floor, counts);
    for (int i = batch.first_lane; i < batch.end_lane; ++i) {
      // In steps of 2^-16, so that the sums are exact in any order.
      const double share = needs_bits            ? std::round(0x1p16 * counts.ones[i] / layout.bits) / 0x1p16
                           : layout.is_lone_sr() ? 1
                                                 : 0.5;
      if (!(decision.metric[i] > floor) || share == 0) continue;
      auto& [shares, squares] = tally.users[user].alarms[metric_bin(decision.metric[i])];
      shares += share;
      squares += share * share;
    }
  }

  bool half_are_acks_;
  std::vector<PayloadLayout> layouts_;
};

/// The same pointer each time, by which signals compare equal.
std::shared_ptr<const SequenceSet> usual_flat_set(const Signal& signal) {
  static std::mutex mutex;
  static std::map<std::string, std::shared_ptr<const SequenceSet>> sets;
  const auto family = signal.format->defaults.find("signal.sequences");
  const std::string name = (family != signal.format->defaults.end() ? family->second : "nr-type1") + "-" +
                           std::to_string(signal.sequence_length());
  const std::scoped_lock lock(mutex);
  std::shared_ptr<const SequenceSet>& set = sets[name];
  if (!set) set = std::make_shared<const SequenceSet>(load_set(name, {}, ""));
  return set;
}

/// White noise stays white when a flat sequence is taken off it, so any such will do.
void forget_sequence(Signal& signal) {
  if (signal.payload().is_coded()) signal.data_id = signal.data_id.value_or(signal.n_id % kIdentities);
  signal.sequences = usual_flat_set(signal);
  signal.group_rule = GroupRule::from_n_id;
  signal.n_id_rule = IdentityRule::fixed;
  signal.group_hopping = GroupHopping::neither;
  signal.group = signal.n_id = 0;
}

/// For a user alone: neither what it would send nor where.
void forget_resources(Setup& setup) {
  Signal& signal = setup.signal;
  if (signal.sr != SchedulingRequest::none) signal.sr = SchedulingRequest::random;
  if (half_are_acks(setup)) {
    forget_sequence(signal);
    // The SR's resource moves with the user's own, or the two could coincide.
    if (signal.format->takes("signal.sr_cyclic_shift") && signal.bits > 0 && signal.payload().has_sr)
      signal.sr_cyclic_shift = (signal.sr_cyclic_shift - signal.cyclic_shift + 12) % 12;
    signal.cyclic_shift = signal.occ = signal.sr_occ = 0;
    setup.receiver = setup.receiver.type->for_detection(setup.receiver);
  } else if (signal.payload().is_coded() && signal.n_id_rule == IdentityRule::fixed && is_flat(*signal.sequences)) {
    forget_sequence(signal);
  }
  const ReceiverTraits traits = traits_of(setup.receiver);
  if (traits.needs_channel_statistics || traits.needs_true_channel) return;
  if (signal.fdss > 0 && !traits.needs_shaped_references)
    signal.fdss = 0.25;  // the receiver knows only that it is in use
  setup.carrier.prbs = signal.prbs;
  signal.prb = signal.second_prb = 0;
  setup.channel = {.rx_antennas = setup.channel.rx_antennas};
}

}  // namespace

int metric_bin(float metric) {
  const int magnitude = std::bit_cast<int32_t>(std::abs(metric)) >> kBinShift;
  return metric < 0 ? -1 - magnitude : magnitude;
}

float bin_edge(int bin) {
  return std::copysign(std::bit_cast<float>(std::abs(bin) << kBinShift), static_cast<float>(bin));
}

Setup calibration_setup(const Setup& setup) {
  Setup dtx{.seed = kCalibrationSeed,
            .carrier = setup.carrier,
            .signal = setup.signal,
            .channel = setup.channel,
            .users = setup.users,
            .interferers = setup.interferers,
            .receiver = setup.receiver,
            .snr_db = setup.snr_db};
  // Only there does the path change the receiver: the reduced one takes all users for on time.
  if (has_users_off_time(setup) && setup.path == EnginePath::reduced) dtx.path = setup.path;
  // The ladder of a fixed threshold is placed by what the receiver really meets.
  const bool in_noise = setup.others().empty() || setup.any_receiver([](const ReceiverSettings& receiver) {
    return receiver.dtx_to_ack && receiver.calibration == Calibration::noise;
  });
  for (int user = 0; user < dtx.user_count(); ++user) dtx.receiver_of(user).calibration = Calibration::noise;
  dtx.domain = in_noise ? Domain::frequency : domain_of(setup);
  if (dtx.domain == Domain::time) dtx.settled_domains = domains_of_senders(setup);
  if (in_noise) {
    std::erase_if(dtx.interferers, [](const OtherUser& other) { return !other.known; });
    for (OtherUser& other : dtx.interferers) other.inr_db.reset();
    dtx.dtx_is_noise = !dtx.others().empty();
  }
  if (dtx.others().empty() && dtx.receiver.user == nullptr) forget_resources(dtx);
  if (!dtx.users.empty() || traits_of(dtx.receiver).needs_true_channel) dtx.loss_db = setup.loss_db;

  // A detection metric is relative to the noise. An estimate is so only if it learns the gain.
  const bool levels_move =
      !in_noise && !std::ranges::all_of(dtx.others(), [](auto* other) { return other->inr_db.has_value(); });
  if (!levels_move && !dtx.has_trait(&ReceiverTraits::threshold_depends_on_snr) &&
      (!dtx.has_trait(&ReceiverTraits::gives_estimate) || learns_gain(dtx) || half_are_acks(dtx)))
    dtx.snr_db = {0};
  return dtx;
}

std::unique_ptr<Link> calibration_link(const Setup& setup, const Method& method) {
  return std::make_unique<CalibrationLink>(setup, method);
}

}  // namespace pucchsim
