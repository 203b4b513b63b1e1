#include "sim/studies/alternatives.h"

#include <fmt/core.h>

#include "receivers/detectors/correlator.h"
#include "receivers/estimation/prior_bank.h"
#include "sim/scenario/receiver_config.h"
#include "sim/studies/probe.h"
#include "text/words.h"

namespace pucchsim {
namespace alternatives {
namespace {

/// The same link with one thing changed, and the words for that.
struct Change {
  std::string text;
  Setup setup;
  std::string key = {};    ///< a user who has stated this one has made a choice
  std::string cause = {};  ///< where it can mend only one thing
};

const ReceiverType* receiver_named(const std::string& name) {
  return &*std::ranges::find(receiver_types(), name, &ReceiverType::name);
}

bool accepts(const Setup& setup) {
  try {
    setup.receiver.type->check(receiver_config(setup));
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

/// What in the link may lie outside a receiver's assumptions, each with the link that is free of it.
std::vector<Change> suspects(const Setup& setup) {
  constexpr double kNotableShare = 0.1;  // of the noise power
  const Channel& channel = setup.channel;
  const Allocation allocation = setup.signal.format->allocation(setup.carrier, setup.signal);
  // A few bits of control information need no estimate that is better than the signal itself.
  const bool needs_little = setup.signal.payload().is_control && !setup.signal.payload().has_crc();
  const double snr = needs_little ? 1 : std::max(from_db(std::ranges::max(setup.snr_db)), 1.0);
  const auto turns_notably = [&](double hz) {
    return std::pow(2 * kPi * hz * allocation.longest_window() / setup.carrier.scs_hz(), 2) / 12 * snr > kNotableShare;
  };
  std::vector<Change> found;
  const auto add = [&](const std::string& text) -> Channel& {
    return found.emplace_back(Change{text, setup}).setup.channel;
  };
  if (is_off_time(channel, setup.carrier)) {
    Channel& on_time = add("the timing offset");
    on_time.earliest_offset_us = on_time.latest_offset_us = 0;
  }
  if (turns_notably(channel.frequency_offset_hz))
    add(fmt::format("the frequency offset of {:g} Hz", channel.frequency_offset_hz)).frequency_offset_hz = 0;
  if (turns_notably(channel.doppler_hz / std::numbers::sqrt2))
    add(fmt::format("the Doppler of {:.0f} Hz", channel.doppler_hz)).doppler_hz = 0;
  double late_power = 0;
  for (const Tap& tap : channel.profile.taps)
    late_power += tap.delay_ns * 1e-9 > setup.carrier.prefix_s() ? tap.power : 0;
  if (late_power * snr > kNotableShare) {
    for (Tap& tap : add("the channel's length, which exceeds the cyclic prefix,").profile.taps) tap.delay_ns /= 4;
  }
  return found;
}

void add_windows(const Setup& setup, std::vector<Change>& cures) {
  constexpr double kRoomForPathsUs = 0.5;
  const Channel& channel = setup.channel;
  const ReceiverType& type = *setup.receiver.type;
  const bool estimates = type.takes("receiver.timing");
  const SearchWindow delays{std::floor(std::min(channel.earliest_offset_us, 0.0)),
                            std::ceil(std::max(channel.latest_offset_us, 0.0) + kRoomForPathsUs)};
  if ((estimates || type.takes("receiver.delay_window_us")) && is_off_time(channel, setup.carrier) &&
      std::max(delays.to, delays.to - delays.from) <= std::min(1e6 / setup.carrier.scs_hz(), 67.0)) {
    const bool needs_timing = estimates && setup.receiver.timing == Timing::none;
    cures.push_back({fmt::format("set receiver.delay_window_us: [{:g}, {:g}]{}", delays.from, delays.to,
                                 needs_timing ? " with receiver.timing: estimate" : ""),
                     setup});
    cures.back().setup.receiver.delay_window_us = delays;
    if (estimates) cures.back().setup.receiver.timing = Timing::estimate;
  }
  // A window around 0, as a real receiver has; or around the offset, where the pilots cannot tell so much apart.
  const double offset_hz = std::round(channel.frequency_offset_hz);
  const double doppler_hz = setup.signal.payload().is_control ? channel.doppler_hz : 0;  // data interpolates instead
  const double reach_hz = std::ceil(std::max(std::abs(offset_hz) * 1.1, doppler_hz) / 50) * 50;
  if (reach_hz < 0.005 * setup.carrier.scs_hz() || !type.takes("receiver.frequency_window_hz")) return;
  for (const SearchWindow& window : {SearchWindow{-reach_hz, reach_hz}, {offset_hz - 500, offset_hz + 500}}) {
    Change cure{fmt::format("set receiver.frequency_window_hz: [{:g}, {:g}]", window.from, window.to), setup};
    cure.setup.receiver.frequency_window_hz = window;
    if (accepts(cure.setup)) return cures.push_back(cure);
  }
}

Change with_other_receiver(Setup setup) {
  ReceiverSettings& receiver = setup.receiver;
  const bool was_coherent = receiver.type->name == "coherent";
  const bool is_coded = setup.signal.payload().is_coded();
  receiver = {.type = receiver_named(was_coherent ? "correlation" : "coherent"),
              .noise = receiver.noise,
              .dtx_to_ack = receiver.dtx_to_ack,
              .calibration = receiver.calibration,
              .threshold = receiver.threshold,
              .idle_prbs = receiver.idle_prbs,
              .coherent_symbols = setup.signal.format->defaults.contains("receiver.coherent_symbols"),
              .timing = is_coded && !was_coherent ? Timing::estimate : Timing::none,
              .time_interpolation = is_coded ? TimeInterpolation::wiener : TimeInterpolation::average};
  return {"set receiver.type: " + receiver.type->name, setup, "receiver.type"};
}

void add_estimators(const Setup& setup, std::vector<Change>& cures) {
  const bool is_coherent = setup.receiver.type->name == "coherent";
  if (is_coherent && !setup.signal.payload().is_control &&
      setup.receiver.time_interpolation == TimeInterpolation::average) {
    cures.push_back({"set receiver.time_interpolation: linear", setup, "receiver.time_interpolation"});
    cures.back().setup.receiver.time_interpolation = TimeInterpolation::linear;
  }
  if (const Change other = with_other_receiver(setup); accepts(other.setup)) {
    cures.push_back(other);
    const size_t first = cures.size();
    add_windows(other.setup, cures);
    for (Change& cure : std::span(cures).subspan(first))
      cure = {other.text + ", and " + cure.text.substr(4), cure.setup, other.key};
  }
  Change learning =
      is_coherent ? Change{"set receiver.prior: learned", setup, "receiver.prior"} : with_other_receiver(setup);
  ReceiverSettings& receiver = learning.setup.receiver;
  if (receiver.estimator != EstimatorType::lmmse || receiver.prior != Prior::generic ||
      !can_learn_prior(receiver_config(setup)))
    return;
  if (!is_coherent) learning.text += " with receiver.prior: learned";
  receiver.prior = Prior::learned;
  receiver.time_interpolation = TimeInterpolation::wiener;
  cures.push_back(learning);
}

void add_cures_of_interference(const Setup& setup, std::vector<Change>& cures) {
  Change known{"list it under `users`, whose resources the receiver knows", setup};
  known.setup.interferers.clear();
  known.setup.receiver.calibration = Calibration::scenario;
  std::vector<std::string> ours;
  for (size_t i = 0; i < setup.interferers.size(); ++i) {
    OtherUser other = setup.interferers[i];
    if (!is_of_our_cell(setup.signal, other)) {
      known.setup.interferers.push_back(other);
      continue;
    }
    other.known = true;
    other.receiver = setup.receiver;
    known.setup.users.push_back(other);
    ours.push_back(fmt::format("interferers.{}", i));
  }
  known.cause = fmt::format("taking {} for noise, though it has this cell's sequence on another shift or cover,",
                            join(ours, ", "));
  if (!ours.empty() && setup.receiver.has_threshold()) cures.push_back(known);
  if (!setup.receiver.type->takes("receiver.combiner") || setup.receiver.combiner == Combiner::irc) return;
  cures.push_back({"set receiver.combiner: irc", setup, "receiver.combiner", "the interference"});
  cures.back().setup.receiver.combiner = Combiner::irc;
  cures.back().setup.receiver.idle_prbs = 0;
}

/// The simplest first.
std::vector<Change> cures_for(const Setup& setup, bool has_suspects) {
  constexpr int kManyAntennas = 16;
  std::vector<Change> cures;
  const Signal& signal = setup.signal;
  if (!setup.interferers.empty()) add_cures_of_interference(setup, cures);
  const bool is_told =
      traits_of(setup.receiver).needs_true_channel || traits_of(setup.receiver).needs_channel_statistics;
  if (!is_told && has_suspects) add_windows(setup, cures);
  if (!is_told && (has_suspects || setup.channel.rx_antennas >= kManyAntennas)) add_estimators(setup, cures);
  if (has_suspects && signal.bundling) {
    cures.push_back({"the channel does not hold over the repetitions, so set signal.bundling: false", setup});
    cures.back().setup.signal.bundling = false;
  }
  if (is_told) return cures;
  // The bank takes the antennas as independent, and then misses a weak echo that they share.
  if (signal.has_transport_block() && setup.receiver.prior == Prior::learned && setup.channel.rx_antennas > 1 &&
      setup.channel.correlation != AntennaCorrelation::low) {
    cures.push_back(
        {"set receiver.prior: generic", setup, "receiver.prior", "learning the prior on correlated antennas"});
    cures.back().setup.receiver.prior = Prior::generic;
  }
  if (signal.fdss > 0 && signal.fdss_on == ShapedSymbols::data) {
    cures.push_back({"set signal.fdss_on: all, or tell it the filter with receiver.prior: channel", setup, "",
                     "a shaping of the data that the DMRS does not show"});
    cures.back().setup.signal.fdss_on = ShapedSymbols::all;
  }
  return cures;
}

/// The highest SNR in the curve's range that has errors enough to count, and misses the target. There are none if it
/// has none.
std::pair<double, std::vector<float>> telling_point(Setup setup, int trials) {
  const double fewest_errors = std::clamp(trials / 100.0, 8.0, 24.0);
  constexpr double kStepDb = 1.5;
  const bool counts_bits = setup.signal.payload().is_uncoded_data();
  const auto target = setup.targets.find(counts_bits ? "ber" : "bler");
  const double level = std::max(target == setup.targets.end() ? 0 : target->second / 2,
                                fewest_errors / trials / (counts_bits ? 100 : 1));
  const auto [lowest_db, highest_db] = std::ranges::minmax(setup.snr_db);
  setup.snr_db.resize(1 + static_cast<int>((highest_db - lowest_db) / kStepDb));
  for (size_t n = 0; n < setup.snr_db.size(); ++n)
    setup.snr_db[n] = highest_db - kStepDb * (setup.snr_db.size() - 1 - n);
  Probe probe(setup, trials);
  std::pair<double, std::vector<float>> found;
  for (int low = 0, high = setup.snr_db.size(), point = high - 1; low < high; point = (low + high) / 2) {
    std::vector<float> errors = probe.errors_at(point);
    const bool tells = mean_of(errors) >= level;
    if (tells) found = {setup.snr_db[point], std::move(errors)};
    (tells ? low : high) = tells ? point + 1 : point;
  }
  return found;
}

}  // namespace
}  // namespace alternatives

bool shares_group(const Signal& own, const Signal& other) {
  return other.group_rule == GroupRule::same || (fixed_group(own) && fixed_group(own) == fixed_group(other)) ||
         (other.group_rule == GroupRule::from_n_id && own.group_rule == GroupRule::from_n_id);
}

bool is_of_our_cell(const Signal& own, const OtherUser& other) {
  const Signal& signal = other.signal;
  return own.format->has_codebook() && signal.format->has_codebook() && signal.shares_n_id_with(own) &&
         shares_group(own, signal) && signal.sequences == own.sequences &&
         (signal.cyclic_shift != own.cyclic_shift || signal.occ != own.occ) && !other.known;
}

std::optional<std::string> better_receiver(const Setup& setup, const std::vector<std::string>& stated, double effort) {
  using namespace alternatives;
  constexpr double kNotableGainDb = 2;
  constexpr double kElementsOfAProbe = 3e6;
  if (!setup.signal.is_ever_sent() || traits_of(setup.receiver).is_bound) return std::nullopt;
  const std::vector<Change> causes = suspects(setup);
  std::vector<Change> cures = cures_for(setup, !causes.empty());
  std::erase_if(cures,
                [&](const Change& cure) { return std::ranges::count(stated, cure.key) > 0 || !accepts(cure.setup); });
  if (cures.empty()) return std::nullopt;
  const int trials = kLanes * static_cast<int>(std::max(
                                  effort * std::min(kElementsOfAProbe / setup.grid_elements(), 4096.0) / kLanes, 4.0));
  const auto point = telling_point(setup, trials);
  if (point.second.empty()) return std::nullopt;
  const auto errors_with = [&](Setup changed, double handicap_db) {
    changed.snr_db = {point.first};
    changed.loss_db += handicap_db;
    return Probe(changed, trials).errors_at(0, mean_of(point.second));
  };
  // On a floor a handicap costs nothing, so the errors must also fall as they do by that gain without diversity.
  const auto cure = std::ranges::find_if(cures, [&](const Change& change) {
    return has_fewer(errors_with(change.setup, kNotableGainDb), point.second) &&
           mean_of(errors_with(change.setup, 0)) < mean_of(point.second) / from_db(kNotableGainDb);
  });
  if (cure == cures.end()) return std::nullopt;
  std::string cause = cure->cause.empty() ? "estimating the channel at so low an SNR" : cure->cause;
  double fewest = HUGE_VAL;
  for (const Change& suspect : std::span(causes).first(cure->cause.empty() ? causes.size() : 0)) {
    const std::vector<float> errors = errors_with(suspect.setup, 0);
    if (!has_fewer(errors, point.second) || mean_of(errors) >= fewest) continue;
    cause = suspect.text;
    fewest = mean_of(errors);
  }
  return fmt::format("{} costs this receiver {:g} dB or more; {}", cause, kNotableGainDb, cure->text);
}

}  // namespace pucchsim
