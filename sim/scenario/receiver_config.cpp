#include "sim/scenario/receiver_config.h"

#include <utility>

#include "sequences/envelope.h"

namespace pucchsim {
namespace {

void add_statistics(const Setup& setup, const Signal& signal, Channel channel, ReceiverConfig& config) {
  if (config.settings.timing == Timing::estimate) {
    // A range of up to half the prefix is no wider than what a search leaves, so the prior takes it in.
    const double range_us = channel.latest_offset_us - channel.earliest_offset_us;
    config.delay_is_searched = range_us * 1e-6 > setup.carrier.prefix_s() / 2;
    if (!config.delay_is_searched)
      config.known_offsets.delay = channel.earliest_offset_us * 1e-6 * setup.carrier.scs_hz();
    channel.earliest_offset_us = 0;
    channel.latest_offset_us = config.delay_is_searched ? 0 : range_us;
  }
  if (config.settings.frequency_window_hz)
    config.known_offsets.frequency = std::exchange(channel.frequency_offset_hz, 0) / setup.carrier.scs_hz();
  config.channel = channel_statistics(channel, setup.carrier);
  config.shaping = fdss_window(config.allocation.subcarriers, config.shaping_in_use ? signal.fdss : 0);
}

/// Of two users of the cell, whose rules may refer to the `wanted` one.
bool have_one_sequence(const Signal& wanted, const Signal& a, const Signal& b) {
  const auto sequence_of = [&](const Signal& signal) {
    const Signal& of_group = signal.group_rule == GroupRule::same ? wanted : signal;
    const Signal& of_n_id = signal.n_id_rule == IdentityRule::same ? wanted : signal;
    const bool draws_its_own = (&of_group != &wanted && (of_group.group_rule == GroupRule::random ||
                                                         of_group.group_rule == GroupRule::other)) ||
                               (&of_n_id != &wanted && of_n_id.n_id_rule == IdentityRule::random);
    return std::tuple(draws_its_own ? &signal : nullptr, of_group.group_rule, of_group.group, of_n_id.n_id_rule,
                      of_n_id.n_id, signal.sequences, signal.n_scid, signal.n_id1, signal.group_hopping,
                      signal.root_rule);
  };
  return sequence_of(a) == sequence_of(b);
}

/// For a sender that is received alone.
ReceiverConfig lone_config(const Setup& setup, int sender, const Signal& signal, const Channel& channel,
                           const ReceiverSettings& settings) {
  ReceiverConfig config{settings,
                        signal.format->allocation(setup.carrier, signal),
                        signal.payload(),
                        signal.format->codebook(signal),
                        setup.channel.rx_antennas,
                        signal.fdss > 0 && signal.fdss_on == ShapedSymbols::all};
  config.sender = sender;
  config.is_off_time = is_off_time(channel, setup.carrier);
  const ReceiverTraits traits = traits_of(settings);
  if (traits.needs_channel_statistics) add_statistics(setup, signal, channel, config);
  if ((traits.needs_channel_statistics || traits.needs_true_channel) && signal.fdss > 0 && !config.shaping_in_use)
    config.data_shaping = fdss_window(config.allocation.subcarriers, signal.fdss);
  return config;
}

}  // namespace

bool is_off_time(const Channel& channel, const Carrier& carrier) {
  constexpr double kLeastDelay = 1.0 / 16 / kSubcarriersPerPrb;  // half a step of the search
  return std::max(-channel.earliest_offset_us, channel.latest_offset_us) * 1e-6 * carrier.scs_hz() > kLeastDelay;
}

ReceiverConfig receiver_config(const Setup& setup, int user) {
  const Signal& signal = setup.signal_of(user);
  ReceiverSettings settings = setup.receiver_of(user);
  // A key that was stated for the wanted user gives way where another user's format cannot take it.
  if (user > 0 && signal.format->defaults.contains("receiver.coherent_symbols")) settings.coherent_symbols = true;
  if (user > 0 && !signal.payload().is_coded() && settings.prior == Prior::generic &&
      settings.time_interpolation == TimeInterpolation::wiener) {
    settings.time_interpolation = TimeInterpolation::average;
  }
  ReceiverConfig config = lone_config(setup, user, signal, setup.channel_of(user), settings);
  const auto know = [&](int sender, const Signal& sent, const Channel& channel) {
    const bool same_cell = sender < setup.user_count();
    const KnownUser& known = config.known.emplace_back(KnownUser{sender, sent.format->allocation(setup.carrier, sent),
                                                                 sent.format->codebook(sent), same_cell,
                                                                 is_off_time(channel, setup.carrier)});
    if (!config.codebook.empty() || !known.allocation.overlaps(config.allocation)) return;
    ReceiverSettings theirs = settings;
    // The true channel is that of a user who is decoded.
    if (!same_cell && theirs.estimator == EstimatorType::ideal) theirs.estimator = EstimatorType::lmmse;
    config.co_scheduled.push_back(lone_config(setup, sender, sent, channel, theirs));
    config.co_scheduled.back().has_our_sequence = same_cell && have_one_sequence(setup.signal, signal, sent);
  };
  for (int other = 0; other < setup.user_count(); ++other) {
    if (other != user) know(other, setup.signal_of(other), setup.channel_of(other));
  }
  for (int i = 0; i < setup.interferers.size(); ++i) {
    const OtherUser& other = setup.interferers[i];
    if (other.known) know(setup.user_count() + i, other.signal, other.channel);
  }
  return config;
}

}  // namespace pucchsim
