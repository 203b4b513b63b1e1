#include "sim/scenario/rules.h"

#include <fmt/format.h>

#include "receivers/combining/suppression.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"
#include "transmitters/pusch_dmrs.h"
#include "transmitters/waveform/ports.h"

namespace pucchsim {
namespace {

void check_position(const Signal& signal, const Carrier& carrier) {
  const Format& format = *signal.format;
  require(signal.symbols >= format.least_symbols && signal.symbols <= format.most_symbols, "signal.symbols",
          "{} is not allowed: {} takes {} to {} symbols", signal.symbols, format.name, format.least_symbols,
          format.most_symbols);
  require(signal.start_symbol + signal.symbols <= kSymbolsPerSlot, "signal.start_symbol",
          "{} is not allowed: {} symbols would end after the slot. Allowed: 0 to {}", signal.start_symbol,
          signal.symbols, kSymbolsPerSlot - signal.symbols);
  require(signal.prbs <= carrier.prbs, "signal.prbs", "{} is more than the carrier's {} PRBs", signal.prbs,
          carrier.prbs);
  require(signal.prb + signal.prbs <= carrier.prbs, "signal.prb", "{} leaves the carrier of {} PRBs. Allowed: 0 to {}",
          signal.prb, carrier.prbs, carrier.prbs - signal.prbs);
  require(signal.hopping == Hopping::none || signal.second_prb + signal.prbs <= carrier.prbs, "signal.second_prb",
          "{} leaves the carrier of {} PRBs. Allowed: 0 to {}", signal.second_prb, carrier.prbs,
          carrier.prbs - signal.prbs);
  require(signal.n_id < format.identities(signal), "signal.n_id",
          "{} is not allowed for {} with {}. Allowed: random, 0 to {}", signal.n_id, format.name,
          signal.sequences->name, format.identities(signal) - 1);
}

void check_set(const Settings& user) {
  const Signal& signal = user.signal;
  const SequenceSet& set = *signal.sequences;
  require(signal.group_count() > 0, "signal.sequences", "{} has {} sequences, but selection of {} bits needs {}",
          set.name, set.size(), signal.bits, signal.rows_per_group());
  require(signal.group < signal.group_count(), "signal.group", "{} is not a group of {}. Allowed: 0 to {}",
          signal.group, set.name, signal.group_count() - 1);
  const bool relative = signal.group_rule == GroupRule::other || signal.group_rule == GroupRule::same;
  require(!user.is_wanted || !relative, "signal.group",
          "other and same are for interferers. Allowed: auto, random, or an index");
  require(signal.group_rule != GroupRule::other || signal.group_count() > 1, "signal.group",
          "{} has one group, so there is no other; give the interferer a set of its own, or group: same", set.name);
}

void check_channel(const Settings& user) {
  const Channel& channel = user.channel;
  const double scs_hz = user.carrier.scs_hz();
  const double slot_us = 1e4 / user.carrier.slots_per_frame();
  require(user.delay_spread_ns || !needs_delay_spread(user.model), "channel.model",
          "{} needs channel.delay_spread_ns (customary: 10, 30, 100, 300 or 1000)", user.model);
  require(user.frequency_ghz || !user.speed_kmh, "channel.speed_kmh", "{:g} needs carrier.frequency_ghz",
          user.speed_kmh.value_or(0));
  require(channel.doppler_hz <= scs_hz / 2, user.speed_kmh ? "channel.speed_kmh" : "channel.doppler_hz",
          "a Doppler of {:g} Hz is more than half the subcarrier spacing. Allowed: up to {:g} Hz", channel.doppler_hz,
          scs_hz / 2);
  require(std::abs(channel.frequency_offset_hz) <= 10 * scs_hz, "channel.frequency_offset_hz",
          "{:g} is more than ten subcarriers. Allowed: up to {:g}", channel.frequency_offset_hz, 10 * scs_hz);
  const double offset_us = std::max(-channel.earliest_offset_us, channel.latest_offset_us);
  require(offset_us <= slot_us, "channel.timing_offset_us", "{:g} is more than a slot. Allowed: -{:g} to {:g}",
          offset_us, slot_us, slot_us);
  for (const Tap& tap : channel.profile.taps) {
    require(tap.delay_ns <= 1e3 * slot_us, "channel.model", "a tap at {:g} ns is later than a slot of {:g} ns",
            tap.delay_ns, 1e3 * slot_us);
  }
}

/// Why a receiver cannot take one known signal out of another; empty if it can.
std::string obstacle_to_separate(const Carrier& carrier, const Signal& a, const Signal& b) {
  if (a.format->has_codebook() && b.format->has_codebook()) return "";
  const Allocation first = a.format->allocation(carrier, a);
  const Allocation second = b.format->allocation(carrier, b);
  if (!first.overlaps(second)) return "";
  if (a.format->content == Content::data && b.format->content == Content::data) {
    const auto pattern = [](const Allocation& x) { return std::tuple(x.pilot_spacing, x.dataless); };
    const bool alike =
        first.coincides_with(second) && pattern(first) == pattern(second) && dmrs_symbols(a) == dmrs_symbols(b);
    return alike ? ""
                 : "users of pusch that overlap need the same PRBs, symbols, DMRS symbols, dmrs_type and cdm_groups";
  }
  if (first.spreading == 1 || second.spreading == 1) {
    return fmt::format("the receiver can tell users apart only by their sequences or covers, which {} does not have",
                       (a.format->has_codebook() || first.spreading > 1 ? b : a).format->name);
  }
  if (first.spreading != second.spreading || first.data_comb == second.data_comb || !first.coincides_with(second) ||
      first.pilot_symbol_count() != second.pilot_symbol_count()) {
    return "users on one PRB of pucch4 need the same symbols, DMRS and occ_length, and another occ each";
  }
  if (takes_cyclic_shifts(*a.sequences) && takes_cyclic_shifts(*b.sequences)) return "";
  return "users of pucch4 differ in the cyclic shift of their DMRS, which a set like type 2 does not take";
}

void check_known_users(const Setup& setup) {
  for (const UserList& list : user_lists()) {
    for (int i = 0; i < (setup.*list.entries).size(); ++i) {
      const OtherUser& other = (setup.*list.entries)[i];
      for (int user = 0; other.known && user < (list.same_cell ? i + 1 : setup.user_count()); ++user) {
        const std::string obstacle = obstacle_to_separate(setup.carrier, setup.signal_of(user), other.signal);
        if (obstacle.empty()) continue;
        throw Conflict(list.prefix(i) + (list.same_cell ? "signal.type" : "known"),
                       obstacle + (list.same_cell ? "; or list it under interferers"
                                                  : "; receiver.combiner: irc rejects it by its direction"));
      }
    }
  }
}

void check_receiver(const Setup& setup, int user) {
  const ReceiverSettings& receiver = setup.receiver_of(user);
  const bool measures_noise = !traits_of(receiver).needs_noise_power;
  const ReceiverConfig config = receiver_config(setup, user);
  receiver.type->check(config);
  require(!config.payload.is_lone_sr() || receiver.has_threshold(), "receiver.dtx_to_ack",
          "off cannot detect a lone SR, which is told from DTX by the threshold");
  require(!measures_noise || !receiver.has_threshold() || receiver.idle_prbs > 0 || free_dimensions(config) > 0,
          "receiver.noise",
          "the users fill all {} dimensions of the occasion, and leave none to estimate the noise on; set "
          "receiver.idle_prbs: 1, or noise: known",
          config.allocation.elements());
  require(!measures_noise || !receiver.threshold || (*receiver.threshold >= 0 && *receiver.threshold < 1),
          "receiver.threshold",
          "{:g} is not allowed: with the noise estimated, the detection metric is a share of the received energy. "
          "Allowed: 0 to below 1",
          receiver.threshold.value_or(0));
  const SearchWindow window_us = receiver.delay_window_us.value_or(SearchWindow());
  const double symbol_us = 1e6 / setup.carrier.scs_hz();
  require(window_us.to - window_us.from <= symbol_us, "receiver.delay_window_us",
          "{:g} us is wider than a symbol of {:.4g} us", window_us.to - window_us.from, symbol_us);
}

void check_mimo(const Mimo& mimo, const Signal& signal) {
  const int port_count = port_pattern(mimo.reference).port_count;
  for (const int port : mimo.ports) {
    require(port < port_count, "mimo.ports", "{} is not a port of this DMRS type. Allowed: 0 to {}", port,
            port_count - 1);
  }
  require(reference_length(mimo) == 1 || (signal.dmrs_additional <= 1 && signal.hopping == Hopping::none), "mimo.ports",
          "port {} needs a double-symbol DMRS, and so no hopping, and signal.dmrs_additional: 0 or 1",
          mimo.ports.empty() ? 0 : std::ranges::max(mimo.ports));
  require(mimo.is_dmrs() || mimo.scrambling_id0 < kCsiIdentities, "mimo.scrambling_id0",
          "{} is not an identity of the CSI-RS. Allowed: 0 to {}", mimo.scrambling_id0.value_or(0), kCsiIdentities - 1);
  const std::pair<const char*, bool> at_default[] = {
      {"signal.comb", signal.comb == 2},
      {"signal.comb_offset", signal.comb_offset == 0},
      {"signal.port", signal.port == 0},
      {"signal.dmrs_type", signal.dmrs_type == 1},
      {"signal.dmrs_length", signal.dmrs_length == 1},
      {"signal.cdm_groups", signal.cdm_groups == 2},
      {"signal.c_init", signal.c_init == CInitRule::rel15},
      {"signal.n_scid", signal.n_scid == 0},
      {"signal.n_id1", !signal.n_id1},
      {"signal.dmrs_power_db", signal.dmrs_power_db == 0},
      {"signal.sequences", signal.sequences->name.starts_with("nr-gold-") ||
                               signal.sequences->name == fmt::format("nr-type1-{}", signal.sequence_length())},
      {"signal.group", signal.group_rule == GroupRule::from_n_id},
      {"signal.n_id", signal.n_id == 0 && signal.n_id_rule == IdentityRule::fixed},
      {"signal.group_hopping", signal.group_hopping == GroupHopping::neither},
      {"signal.root_rule", signal.root_rule == RootRule::standard},
      {"signal.fdss", signal.fdss == 0}};
  for (const auto& [path, holds] : at_default) {
    require(holds, path,
            "mimo.reference sends unshaped ports with sequences and identities of their own; leave it out");
  }
}

void check_amplifier(const Amplifier& amplifier, const Settings& settings) {
  const Carrier& carrier = settings.carrier;
  const Signal& signal = settings.signal;
  const Allocation allocation = signal.format->allocation(carrier, signal);
  require(
      amplifier.symbols != AmplifiedSymbols::reference || allocation.data_symbol_count() < allocation.symbol_count(),
      "amplifier.symbols", "{} has no reference symbols. Allowed: all, data", signal.format->name);
  require(amplifier.symbols != AmplifiedSymbols::data || !settings.mimo.is_used() ||
              signal.symbols > reference_length(settings.mimo),
          "amplifier.symbols", "the DMRS leaves no data symbol. Allowed: all, reference");
}

}  // namespace

void check_user(const Settings& user) {
  check_position(user.signal, user.carrier);
  user.signal.format->check(user.signal);
  check_set(user);
  check_channel(user);
}

void check_link(const Settings& settings) {
  check_known_users(settings);
  for (int user = 0; user < settings.user_count(); ++user) check_receiver(settings, user);
  require(settings.harq.transmissions == 1 || settings.signal.rv == 0, "signal.rv",
          "with HARQ, harq.rvs gives the redundancy versions; leave it out");
  const StopRule& stop = settings.stop;
  require(stop.min_trials <= stop.max_trials, "stop.min_trials", "{} is more than stop.max_trials, {}", stop.min_trials,
          stop.max_trials);
  if (stop.method == Sampling::importance) {
    require(settings.signal.payload().is_control, "stop.method",
            "importance does not apply to {}, only to PUCCH. Allowed: plain", settings.signal.format->name);
    require(settings.channel.profile.los_power == 0, "stop.method",
            "importance does not apply to {}: it biases Rayleigh fading, and cannot fade a LOS ray. Allowed: plain",
            settings.model);
  }
  if (settings.path == EnginePath::reduced && !settings.snr_db.empty()) {
    const std::string obstacle = reduction_obstacle(settings);
    require(obstacle.empty(), "engine.path", "reduced does not apply: {}. Allowed: auto, grid", obstacle);
  }
  const double elements = settings.grid_elements();
  require(elements <= kMostGridElements, "channel.rx_antennas",
          "{} antennas give {:g} resource elements over all users, more than the limit of {:g}",
          settings.channel.rx_antennas, elements, kMostGridElements);
}

void check_papr(const Settings& settings) {
  const int subcarriers = kSubcarriersPerPrb * settings.signal.prbs;
  require(settings.papr.nfft == 0 || settings.papr.nfft >= 8 * subcarriers, "papr.nfft",
          "{} would miss the peaks of {} subcarriers. Allowed: auto, or {} and more", settings.papr.nfft, subcarriers,
          8 * subcarriers);
  if (settings.mimo.is_used()) check_mimo(settings.mimo, settings.signal);
  if (settings.amplifier.model != AmplifierModel::none) check_amplifier(settings.amplifier, settings);
}

}  // namespace pucchsim
