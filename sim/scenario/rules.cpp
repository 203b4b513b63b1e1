#include "sim/scenario/rules.h"

#include <fmt/format.h>

#include "transmitters/pucch_format.h"
#include "transmitters/pusch_dmrs.h"
#include "transmitters/waveform/limits.h"
#include "transmitters/waveform/ports.h"

namespace pucchsim {
namespace {

template <typename... Values>
void require(bool holds, const char* path, fmt::format_string<Values...> problem, Values&&... values) {
  if (!holds) throw Conflict(path, fmt::format(problem, std::forward<Values>(values)...));
}

bool has_only_factors_2_3_5(int number) {
  for (const int factor : {2, 3, 5}) {
    while (number % factor == 0) number /= factor;
  }
  return number == 1;
}

void check_position(const Signal& signal, const Carrier& carrier) {
  const bool format0 = signal.type == SignalType::pucch0;
  const int least = format0 ? 1 : signal.is_pucch() ? 4 : 2;
  const int most = format0 ? 2 : 14;
  require(signal.symbols >= least && signal.symbols <= most, "signal.symbols",
          "{} is not allowed: {} takes {} to {} symbols", signal.symbols,
          format0             ? "pucch0"
          : signal.is_pucch() ? "pucch1"
                              : "pusch",
          least, most);
  require(signal.start_symbol + signal.symbols <= kSymbolsPerSlot, "signal.start_symbol",
          "{} is not allowed: {} symbols would end after the slot. Allowed: 0 to {}", signal.start_symbol,
          signal.symbols, kSymbolsPerSlot - signal.symbols);
  require(signal.prbs <= carrier.prbs, "signal.prbs", "{} is more than the carrier's {} PRBs", signal.prbs,
          carrier.prbs);
  require(signal.prb + signal.prbs <= carrier.prbs, "signal.prb", "{} leaves the carrier of {} PRBs. Allowed: 0 to {}",
          signal.prb, carrier.prbs, carrier.prbs - signal.prbs);
  require(signal.second_prb < carrier.prbs, "signal.second_prb", "{} leaves the carrier of {} PRBs. Allowed: 0 to {}",
          signal.second_prb, carrier.prbs, carrier.prbs - 1);
}

void check_pucch(const Signal& signal) {
  const bool has_sr = signal.sr != SchedulingRequest::none;
  require(signal.bits > 0 || has_sr, "signal.bits",
          "0 with sr: none leaves nothing to send; set signal.sr, or 1 or 2 bits");
  require(signal.hopping != Hopping::intra_slot || signal.symbols > 1, "signal.hopping",
          "intra-slot needs at least 2 symbols, and signal.symbols is 1");
  require(signal.hopping != Hopping::inter_slot || signal.slots > 1, "signal.hopping",
          "inter-slot needs at least 2 slots, and signal.slots is 1");
  require(signal.selection == Selection::cyclic_shift || !has_sr, "signal.sr",
          "selection: sequence carries HARQ bits only. Allowed: none");
  if (signal.type == SignalType::pucch0) return;
  require(
      signal.bits == 0 || !has_sr, "signal.sr",
      "format 1 signals an SR beside HARQ bits by a second resource, which is not modelled; set bits: 0 or sr: none");
  require(signal.occ < cover_count(signal), "signal.occ",
          "{} is not allowed with {} symbols and this hopping. Allowed: 0 to {}", signal.occ, signal.symbols,
          cover_count(signal) - 1);
}

void check_pusch(const Signal& signal) {
  require(signal.waveform == Waveform::cp_ofdm || has_only_factors_2_3_5(signal.prbs), "signal.prbs",
          "{} is not allowed: dft-s-ofdm takes a product of 2, 3 and 5 (1, 2, 3, 4, 5, 6, 8, 9, 10, 12, ...)",
          signal.prbs);
  require(signal.dmrs_mapping == DmrsMapping::b || (signal.start_symbol == 0 && signal.symbols >= 4),
          "signal.dmrs_mapping", "a needs start_symbol 0 and at least 4 symbols; here they are {} and {}",
          signal.start_symbol, signal.symbols);
  require(signal.root_rule == RootRule::standard || has_zadoff_chu_roots(signal), "signal.root_rule",
          "4q needs the nr-type1 or lte set of length 30 or more, not {}", signal.sequences->name);
  require(signal.group_hopping != GroupHopping::enable || !has_gold_sequence(signal), "signal.group_hopping",
          "{} takes a new Gold sequence in every symbol and has no groups to hop. Allowed: neither",
          signal.sequences->name);
}

void check_set(const Settings& user) {
  const Signal& signal = user.signal;
  const SequenceSet& set = *signal.sequences;
  require(set.length() == signal.sequence_length(), "signal.sequences", "{} has length {}, but {} needs length {}",
          set.name, set.length(),
          signal.is_pucch() ? "PUCCH" : fmt::format("a DMRS on {} PRB and comb {}", signal.prbs, signal.comb),
          signal.sequence_length());
  require(signal.group_count() > 0, "signal.sequences", "{} has {} sequences, but selection of {} bits needs {}",
          set.name, set.size(), signal.bits, signal.rows_per_group());
  require(signal.group < signal.group_count(), "signal.group", "{} is not a group of {}. Allowed: 0 to {}",
          signal.group, set.name, signal.group_count() - 1);
  const bool relative = signal.group_rule == GroupRule::other || signal.group_rule == GroupRule::same;
  require(user.is_interferer || !relative, "signal.group",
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

void check_receiver(const Signal& signal, const Receiver& receiver, const Carrier& carrier) {
  const bool coherent = receiver.type == ReceiverType::coherent;
  require(signal.is_pucch() || coherent, "receiver.type", "pusch needs a channel estimate. Allowed: coherent");
  require(!coherent || signal.selection == Selection::cyclic_shift || receiver.estimator == EstimatorType::ideal,
          "receiver.type",
          "coherent has no pilots with selection: sequence. Allowed: correlation, optimum, or estimator: ideal");
  require(signal.bits > 0 || receiver.dtx_to_ack, "receiver.dtx_to_ack",
          "off cannot detect a lone SR, which is told from silence by the threshold");
  require(receiver.type != ReceiverType::correlation || signal.type != SignalType::pucch1 || receiver.coherent_symbols,
          "receiver.coherent_symbols",
          "false loses the bits of format 1, which lie in the phase between symbols. Allowed: true");
  require(receiver.time_interpolation != TimeInterpolation::wiener || receiver.prior == Prior::channel,
          "receiver.time_interpolation", "wiener needs estimator: lmmse with prior: channel. Allowed: average, linear");
  const DelayWindow window = receiver.delay_window.value_or(DelayWindow());
  require((window.to_us - window.from_us) * 1e-6 * carrier.scs_hz() <= 1, "receiver.delay_window_us",
          "{:g} us is wider than a symbol of {:.4g} us", window.to_us - window.from_us, 1e6 / carrier.scs_hz());
}

void check_mimo(const Mimo& mimo, const Signal& signal) {
  const int port_count = port_pattern(mimo.reference).port_count;
  for (const int port : mimo.ports) {
    require(port < port_count, "mimo.ports", "{} is not a port of this DMRS type. Allowed: 0 to {}", port,
            port_count - 1);
  }
  require(reference_length(mimo) == 1 || signal.dmrs_additional == 0, "mimo.ports",
          "port {} needs a double-symbol DMRS, whose additional positions are not modelled; set "
          "signal.dmrs_additional: 0",
          mimo.ports.empty() ? 0 : std::ranges::max(mimo.ports));
  require(mimo.is_dmrs() || mimo.scrambling_id0 < kCsiIdentities, "mimo.scrambling_id0",
          "{} is not an identity of the CSI-RS. Allowed: 0 to {}", mimo.scrambling_id0.value_or(0), kCsiIdentities - 1);
  const std::pair<const char*, bool> at_default[] = {
      {"signal.comb", signal.comb == 2},
      {"signal.comb_offset", signal.comb_offset == 0},
      {"signal.sequences", signal.sequences->name == fmt::format("nr-type1-{}", signal.sequence_length())},
      {"signal.group", signal.group_rule == GroupRule::from_n_id},
      {"signal.n_id", signal.n_id == 0},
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
  const std::vector<int> widths = channel_prbs(carrier.scs_khz);
  require(!widths.empty(), "carrier.scs_khz", "{} has no FR1 channel to measure ACLR in. Allowed: 15, 30, 60",
          carrier.scs_khz);
  require(radio_channel(carrier).has_value(), "carrier.prbs",
          "{} is not the width of a channel, which ACLR needs. Allowed at {} kHz: {}", carrier.prbs, carrier.scs_khz,
          fmt::join(widths, ", "));
  const Signal& signal = settings.signal;
  require(amplifier.symbols != AmplifiedSymbols::reference || signal.type != SignalType::pucch0, "amplifier.symbols",
          "pucch0 has no reference symbols. Allowed: all, data");
  require(amplifier.symbols != AmplifiedSymbols::data || !settings.mimo.is_used() ||
              signal.symbols > reference_length(settings.mimo),
          "amplifier.symbols", "the DMRS leaves no data symbol. Allowed: all, reference");
}

}  // namespace

void check_user(const Settings& user) {
  check_position(user.signal, user.carrier);
  user.signal.is_pucch() ? check_pucch(user.signal) : check_pusch(user.signal);
  check_set(user);
  check_channel(user);
}

void check_link(const Settings& settings) {
  check_receiver(settings.signal, settings.receiver, settings.carrier);
  const StopRule& stop = settings.stop;
  require(stop.min_trials <= stop.max_trials, "stop.min_trials", "{} is more than stop.max_trials, {}", stop.min_trials,
          stop.max_trials);
  if (stop.method == Sampling::importance) {
    require(settings.signal.is_pucch(), "stop.method",
            "importance does not apply to pusch, only to pucch0 and pucch1. Allowed: plain");
    require(settings.channel.profile.steady_power == 0, "stop.method",
            "importance does not apply to {}: it biases Rayleigh fading, and cannot fade a steady ray. Allowed: plain",
            settings.model);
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
