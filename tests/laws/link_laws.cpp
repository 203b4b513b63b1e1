#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "laws/laws.h"
#include "receivers/detectors/correlator.h"
#include "receivers/estimation/prior_bank.h"
#include "sim/results/result_file.h"
#include "sim/scenario/keys/keys.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim::laws {
namespace {

constexpr double kKnowledgeDb = 0.3;  // a receiver that knows more is not optimal either
constexpr double kLearningDb = 0.5;
constexpr double kSafeguardDb = 1.5;  // what a search or a covariance costs in noise
constexpr double kOneDirectionDb = 5;
constexpr double kModelDb = 0.1;  // twice what `domain: auto` promises

/// Without a fixed threshold, which means another thing to each receiver, and without a path that a change may forbid.
std::optional<Keys> varied(const Keys& keys, Keys changes = {}) {
  changes.insert({{"receiver.threshold", ""}, {"engine.path", ""}});
  return changed(keys, changes);
}

std::optional<Keys> alone(const Keys& keys, Keys changes = {}) {
  changes.insert({{"users", ""}, {"interferers", ""}});
  return varied(keys, changes);
}

/// The coherent receiver with LMMSE, and a threshold that holds its target, so that no receiver gains by false alarms.
std::optional<Keys> coherent(const std::optional<Keys>& keys, Keys changes = {}) {
  changes.insert(
      {{"receiver.type", "coherent"}, {"receiver.estimator", "lmmse"}, {"receiver.calibration", "scenario"}});
  return keys ? varied(*keys, changes) : std::nullopt;
}

bool is_inside_the_prefix(const Setup& setup) {
  const Leakage share = leakage(setup.channel, setup.carrier);
  return share.by_delay < 1e-3 && share.by_frequency < 1e-3;
}

/// Beyond the delays of the generic prior and of the bank.
bool is_far_off_time(const Setup& setup) {
  return leakage(setup.channel, setup.carrier).by_delay > 0.05;
}

/// IRC takes what lies outside the prefix for an interferer.
bool is_rejected_itself(const Setup& setup) {
  return setup.receiver.combiner == Combiner::irc && !is_inside_the_prefix(setup);
}

/// No receiver is told the filter, so it stays in the data unless the estimate follows it.
bool shaping_stays_in_the_data(const Setup& setup) {
  const Signal& signal = setup.signal;
  const bool is_interpolated =
      setup.receiver.estimator != EstimatorType::lmmse && bits_per_symbol(signal.modulation) > 2;
  return signal.fdss > 0.3 && signal.payload().is_uncoded_data() &&
         (signal.fdss_on == ShapedSymbols::data || is_interpolated);
}

bool channel_changes(const Setup& setup) {
  return setup.channel.doppler_hz > 0 || setup.channel.frequency_offset_hz != 0;
}

/// The bank tries few frequencies, and leaves the rest of a change to the interpolation.
bool learns_but_averages(const Setup& setup) {
  return setup.signal.has_transport_block() && setup.receiver.prior == Prior::learned &&
         setup.receiver.time_interpolation == TimeInterpolation::average && channel_changes(setup);
}

/// A few bits get through at an SNR at which the DMRS alone hardly shows a delay.
bool has_few_bits(const Signal& signal) {
  return signal.payload().is_coded() && !signal.payload().has_crc();
}

Verdict a_clean_signal_decodes(const Keys& keys) {
  const auto clean = alone(keys, {{"channel", ""},
                                  {"stop", ""},
                                  {"snr_db", "60"},
                                  {"channel.rx_antennas", std::to_string(setup_of(keys).channel.rx_antennas)}});
  // Some links cannot work, such as two payloads with one waveform. The program says so.
  if (!clean || !setup_of(*clean).signal.is_ever_sent() || gets_advice(*clean)) return {};
  if (shaping_stays_in_the_data(setup_of(*clean))) return {};
  const MetricResult& errors = measure(setup_of(*clean), {60}, kEfforts[0]).points[0].metrics.at(kBler);
  return {true, errors.events == 0 ? "" : fmt::format("bler is {:g} at 60 dB in AWGN", errors.value)};
}

Verdict errors_fall_with_the_snr(const Keys& keys) {
  const auto lone = alone(keys);
  if (!lone) return {};
  const Setup setup = setup_of(*lone);
  if (!setup.signal.is_ever_sent() || !is_inside_the_prefix(setup)) return {};
  // The textbook MMSE equaliser turns into zero forcing as the noise falls, and then amplifies its estimate's error.
  // That has a floor where the channel changes between the pilots, and where `dft` cuts off a part of a late user. The
  // run warns of the rise.
  const bool has_floor = channel_changes(setup) ||
                         (setup.receiver.estimator == EstimatorType::dft && is_off_time(setup.channel, setup.carrier));
  if (learns_but_averages(setup)) return {};
  // One DMRS position shows no change, so the LLRs grow ever surer of a channel that has moved on.
  if (setup.signal.has_transport_block() && channel_changes(setup) &&
      closest_pilots(setup.signal.format->allocation(setup.carrier, setup.signal)) == 0)
    return {};
  if (has_floor && setup.signal.payload().is_uncoded_data() && setup.signal.waveform == Waveform::dft_s_ofdm) return {};
  if (setup.signal.dmrs_type == 2 && setup.signal.fdss > 0) return {};  // its pairs of pilots cannot follow the window
  const double from_db = telling_snrs_db(*lone).front();
  const Metric metric = main_metric(setup.signal);
  return confirmed([&](const Effort& effort) -> std::string {
    const auto& points = measure(setup, {from_db, from_db + 7, from_db + 15, from_db + 30}, effort).points;
    for (size_t later = 1; later < points.size(); ++later) {
      for (size_t earlier = 0; earlier < later; ++earlier) {
        const MetricResult& a = points[later].metrics.at(metric);
        const MetricResult& b = points[earlier].metrics.at(metric);
        if (!exceeds(a, b, effort.deviations, pucchsim::from_db(kKnowledgeDb))) continue;
        return fmt::format("{} rises from {:.3g} at {:g} dB to {:.3g} at {:g} dB", metric->name, b.value,
                           points[earlier].snr_db, a.value, points[later].snr_db);
      }
    }
    return "";
  });
}

Verdict the_true_channel_never_costs(const Keys& keys) {
  const auto lone = alone(keys, {{"receiver.time_interpolation", ""}});
  const Setup setup = setup_of(keys);
  if (is_rejected_itself(setup)) return {};
  // Formats 0 and 1 detect by the generic prior, whatever the estimator.
  if (setup.signal.format->has_codebook() && setup.receiver.has_threshold() && is_far_off_time(setup)) return {};
  return no_worse(coherent(lone, {{"receiver.estimator", "ideal"}}), coherent(lone, {{"receiver.prior", "channel"}}),
                  kKnowledgeDb);
}

Verdict the_true_prior_never_costs(const Keys& keys) {
  const auto lone = alone(keys, {{"receiver.time_interpolation", ""}});
  return no_worse(coherent(lone, {{"receiver.prior", "channel"}}), coherent(lone, {{"receiver.prior", "generic"}}),
                  kKnowledgeDb);
}

Verdict learning_the_prior_costs_little(const Keys& keys) {
  const auto with = [&](const char* prior) {
    return coherent(keys, {{"receiver.prior", prior}, {"receiver.time_interpolation", ""}});
  };
  const Setup setup = setup_of(keys);
  if (is_rejected_itself(setup) || (has_few_bits(setup.signal) && setup.signal.dmrs_power_db > 0)) return {};
  if (is_far_off_time(setup)) return {};
  // The bank can miss a weak echo beside a steady ray, which correlated antennas do not average out.
  if (setup.signal.has_transport_block() && setup.channel.profile.los_power > 0 &&
      setup.channel.correlation != AntennaCorrelation::low)
    return {};
  if (setup.receiver.noise == NoisePower::known && !can_learn_prior(receiver_config(setup))) return {};
  if (setup.receiver.frequency_window_hz && gets_advice(keys, "receiver.frequency_window_hz: ")) return {};
  if (setup.receiver.delay_window_us && gets_advice(keys, "another payload's cyclic shift")) return {};
  return unless_users_collide(no_worse(with("learned"), with("generic"), kLearningDb), keys);
}

Verdict a_longer_search_never_costs(const Keys& keys) {
  const PayloadLayout payload = setup_of(keys).signal.payload();
  if (!payload.is_coded()) return {};
  const char* key = payload.is_control ? "receiver.list_size" : "receiver.iterations";
  return no_worse(coherent(keys, {{key, "16"}}), coherent(keys, {{key, payload.is_control ? "2" : "6"}}), kKnowledgeDb);
}

Verdict bundling_never_costs_the_true_prior(const Keys& keys) {
  // An inter-slot hop moves with it, and a DTX test adds its symbols blindly.
  const auto with = [&](const char* bundling) {
    return coherent(
        alone(keys, {{"signal.bundling", bundling}, {"signal.hopping", ""}, {"receiver.time_interpolation", ""}}),
        {{"receiver.prior", "channel"}, {"receiver.dtx_to_ack", "off"}});
  };
  return setup_of(keys).signal.slots > 1 ? no_worse(with("true"), with("false"), kKnowledgeDb) : Verdict();
}

Verdict a_late_user_costs_little(const Keys& keys) {
  const Setup setup = setup_of(keys);
  if (setup.users.empty() || !is_inside_the_prefix(setup)) return {};
  const auto with = [&](double prefixes) {
    return varied(keys,
                  {{"users.0.channel.timing_offset_us", fmt::format("{:g}", prefixes * setup.carrier.prefix_s() * 1e6)},
                   {"receiver.calibration", "scenario"}});
  };
  return unless_users_collide(no_worse(with(0.3), with(0), kSafeguardDb), keys);
}

Verdict a_known_interferer_costs_little(const Keys& keys) {
  // The search for the interferer expects the user on time.
  if (setup_of(keys).interferers.empty() || !is_inside_the_prefix(setup_of(keys))) return {};
  const auto with = [&](const char* known) {
    return varied(keys, {{"interferers.0.known", known}, {"receiver.calibration", "scenario"}});
  };
  return no_worse(with("true"), with("false"), kSafeguardDb);
}

Verdict irc_costs_little(const Keys& keys) {
  const auto with = [&](const char* combiner) {
    return varied(keys, {{"receiver.type", "coherent"},
                         {"receiver.combiner", combiner},
                         {"receiver.calibration", "scenario"},
                         {"receiver.noise", "estimated"},
                         {"receiver.idle_prbs", ""}});
  };
  // Where the antennas are alike, an interferer comes from the user's direction. At an SNR too low for the pilots to
  // show that, IRC still rejects it.
  const Setup setup = setup_of(keys);
  if (!is_inside_the_prefix(setup)) return {};  // IRC takes what lies outside for an interferer
  // In format 0 it does so with the last third of the prefix too, unless it searches the delay. The run warns.
  if (setup.signal.format->has_codebook() && setup.receiver.timing == Timing::none &&
      setup.channel.latest_offset_us * 1e-6 > setup.carrier.prefix_s() * 2 / 3 && setup.signal.symbols <= 2)
    return {};
  // So it does what the projection of another cell makes of the user's waveform.
  if (setup.signal.format->has_codebook() && std::ranges::any_of(setup.interferers, &OtherUser::known)) return {};
  const auto is_alike = [](const Channel& channel) {
    return channel.profile.is_awgn() || channel.correlation != AntennaCorrelation::low;
  };
  const bool one_direction = !setup.others().empty() && is_alike(setup.channel);
  return no_worse(with("irc"), with("mrc"), one_direction ? kOneDirectionDb : kSafeguardDb);
}

Verdict a_timing_search_costs_little(const Keys& keys) {
  const auto on_time = alone(keys, {{"channel.timing_offset_us", ""}, {"receiver.delay_window_us", ""}});
  // Without a code, the search puts the strongest path in the middle of the generic prior. Paths that come over 0.4
  // prefixes before that one then fall outside it.
  const Setup setup = setup_of(keys);
  const auto is_late = [&](const Tap& tap) { return tap.delay_ns * 1e-9 > 0.4 * setup.carrier.prefix_s(); };
  if (setup.signal.payload().is_uncoded_data() && std::ranges::any_of(setup.channel.profile.taps, is_late)) return {};
  if (has_few_bits(setup.signal) && setup.signal.dmrs_power_db < 0) return {};
  return no_worse(coherent(on_time, {{"receiver.timing", "estimate"}}),
                  coherent(on_time, {{"receiver.timing", "none"}}), kSafeguardDb);
}

Verdict a_search_takes_a_delay_out(const Keys& keys) {
  const Setup setup = setup_of(keys);
  const auto with = [&](double prefixes) {
    const std::string offset_us = fmt::format("{:g}", prefixes * setup.carrier.prefix_s() * 1e6);
    return coherent(alone(keys, {{"channel.timing_offset_us", offset_us}, {"receiver.delay_window_us", ""}}),
                    {{"receiver.timing", "estimate"}});
  };
  if (has_few_bits(setup.signal) || learns_but_averages(setup)) return {};
  const auto late = with(0.4);
  return late && is_inside_the_prefix(setup_of(*late)) ? no_worse(late, with(0), kSafeguardDb) : Verdict();
}

Verdict a_frequency_search_costs_little(const Keys& keys) {
  const auto tuned = alone(keys, {{"channel.frequency_offset_hz", ""}, {"receiver.frequency_window_hz", ""}});
  const auto searched = tuned ? varied(*tuned, {{"receiver.frequency_window_hz", "[-200, 200]"}}) : tuned;
  // For data, two adjacent DMRS symbols cannot show an offset, and fast fading passes for one. The run says so.
  if (searched && gets_advice(*searched, "receiver.frequency_window_hz: ")) return {};
  if (tuned && learns_but_averages(setup_of(*tuned))) return {};
  return no_worse(searched, tuned, kSafeguardDb);
}

/// Every key of a user is stated, so that none is inherited.
Keys stated_user(const Json& values, const std::string& from, const std::string& to) {
  Keys keys;
  for (const Key& key : list_of("users")->keys) {
    if (key.path != "power_db" && values.contains(from + key.path))
      keys[to + key.path] = values[from + key.path].dump();
  }
  return keys;
}

Verdict the_order_of_users_does_not_matter(const Keys& keys) {
  // The SNR, an SIR and the loss refer to the wanted user, so the two have one power. What it draws, the other follows.
  const auto two = varied(keys, {{"users.0.power_db", "0"},
                                 {"users.1", ""},
                                 {"users.2", ""},
                                 {"interferers", ""},
                                 {"channel.loss_db", ""},
                                 {"signal.n_id", ""},
                                 {"signal.group", ""},
                                 {"stop", ""}});
  if (!two || setup_of(keys).users.empty()) return {};
  const Curve curve = scenario_of(*two).curves.front();
  // The wanted user's lone SR is sent in every trial, and another's is not.
  if (curve.setup.signal.bits == 0 || curve.setup.users[0].signal.bits == 0) return {};
  Keys swapped = stated_user(*curve.values, "users.0.", "");
  swapped.merge(stated_user(*curve.values, "", "users.0."));
  for (const auto& entry : *two) {
    const std::vector<Key>& of_users = list_of("users")->keys;
    if (std::ranges::count(of_users, entry.first, &Key::path) == 0 && !entry.first.starts_with("users."))
      swapped.insert(entry);
  }
  const auto other_way = changed(swapped);
  // A key without a default, such as data_id, mcs or tbs, is inherited whatever is stated.
  if (!other_way || setup_of(*other_way).users[0].channel != curve.setup.channel ||
      setup_of(*other_way).users[0].signal.data_id != curve.setup.signal.data_id ||
      setup_of(*other_way).users[0].signal.payload().bits != curve.setup.signal.payload().bits)
    return {};
  return unless_users_collide(alike(two, other_way, kModelDb, 0, 1) += alike(two, other_way, kModelDb, 1, 0), *two);
}

Verdict a_user_on_other_prbs_does_not_matter(const Keys& keys) {
  const auto lone = alone(keys, {{"carrier.prbs", "106"}, {"channel.domain", "frequency"}});
  if (!lone) return {};
  Keys apart = {{"users.0.signal.prb", "45"}, {"users.0.power_db", "10"}};
  if (setup_of(*lone).signal.hopping != Hopping::none) apart["users.0.signal.second_prb"] = "65";
  return alike(lone, varied(*lone, apart), kModelDb);
}

Verdict the_path_does_not_matter(const Keys& keys) {
  if (has_users_off_time(setup_of(keys))) return {};  // `auto` takes the grid, and `reduced` gets a warning
  return alike(changed(keys, {{"engine.path", "reduced"}}), changed(keys, {{"engine.path", "grid"}}), 0);
}

Verdict the_sampling_does_not_matter(const Keys& keys) {
  return alike(changed(keys, {{"stop.method", "importance"}}), changed(keys, {{"stop.method", "plain"}}), 0);
}

Verdict the_domain_does_not_matter(const Keys& keys) {
  const auto fast = changed(keys, {{"channel.domain", "frequency"}});
  if (!fast) return {};
  Setup setup = setup_of(*fast);
  if (!setup.signal.is_ever_sent() || setup.grid_elements() > 1500) return {};
  setup.snr_db = telling_snrs_db(*fast);
  if (advise_domain(setup).domain == Domain::time) return {};
  return alike(changed(keys, {{"channel.domain", "time"}}), fast, kModelDb);
}

Verdict the_false_alarm_target_is_held(const Keys& keys) {
  constexpr double kTarget = 0.05;
  const auto held = changed(
      keys, {{"receiver.threshold", ""}, {"receiver.dtx_to_ack", "0.05"}, {"receiver.calibration", "scenario"}});
  if (!held) return {};
  Setup setup = setup_of(*held);
  if (!setup.domain) setup.domain = Domain::frequency;
  return confirmed([&](const Effort& effort) -> std::string {
    const CurveResult& curve = measure(setup, {-5, 15}, effort);
    for (int user = 0; user < setup.user_count(); ++user) {
      const Signal& signal = setup.signal_of(user);
      for (const PointResult* point :
           (user == 0 ? curve : curve.users[user - 1]).points_with(false_alarm_metric(signal))) {
        const MetricResult& alarms = point->metrics.at(false_alarm_metric(signal));
        const MetricResult target{{kTarget, kTarget, kTarget}};
        // A CRC may hold false alarms under the target by itself, and so may a neighbour that always reads as NACK.
        const bool is_low =
            !signal.payload().has_crc() && point->threshold != 0 && exceeds(target, alarms, effort.deviations);
        if (is_low || exceeds(alarms, target, effort.deviations))
          return fmt::format("user {} has {:.3g} false alarms at {:g} dB", user, alarms.value, point->snr_db);
      }
    }
    return "";
  });
}

}  // namespace

std::vector<Law> link_laws() {
  return {{"a clean signal decodes", a_clean_signal_decodes},
          {"errors fall with the SNR", errors_fall_with_the_snr},
          {"the true channel never costs", the_true_channel_never_costs},
          {"the true prior never costs", the_true_prior_never_costs},
          {"learning the prior costs little", learning_the_prior_costs_little, 3},
          {"a decoder's longer search never costs", a_longer_search_never_costs, 2},
          {"bundling never costs the true prior", bundling_never_costs_the_true_prior, 2},
          {"a late user costs little", a_late_user_costs_little},
          {"a known interferer costs little", a_known_interferer_costs_little},
          {"IRC costs little", irc_costs_little},
          {"a timing search costs little", a_timing_search_costs_little},
          {"a timing search takes a delay out", a_search_takes_a_delay_out},
          {"a frequency search costs little", a_frequency_search_costs_little},
          {"the order of users does not matter", the_order_of_users_does_not_matter},
          {"a user on other PRBs does not matter", a_user_on_other_prbs_does_not_matter, 7},
          {"the path does not matter", the_path_does_not_matter},
          {"the sampling does not matter", the_sampling_does_not_matter, 5},
          {"the domain does not matter", the_domain_does_not_matter, 3},
          {"the false alarm target is held", the_false_alarm_target_is_held, 2}};
}

}  // namespace pucchsim::laws
