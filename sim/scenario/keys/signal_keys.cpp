#include "sim/scenario/keys/key_builders.h"
#include "transmitters/transport.h"

namespace pucchsim {
namespace {

void store_group(Settings& settings, const Json& value) {
  static const std::map<std::string, GroupRule> kRules = {{"auto", GroupRule::from_n_id},
                                                          {"random", GroupRule::random},
                                                          {"other", GroupRule::other},
                                                          {"same", GroupRule::same}};
  settings.signal.group_rule = value.is_number() ? GroupRule::fixed : kRules.at(value.get<std::string>());
  settings.signal.group = value.is_number() ? value.get<int>() : 0;
}

void store_identity(Settings& settings, const Json& value) {
  settings.signal.n_id_rule = value.is_number() ? IdentityRule::fixed : IdentityRule::random;
  settings.signal.n_id = value.is_number() ? value.get<int>() : 0;
}

/// Hopping and the root rule exist for the low-PAPR sequences only, so they ask for those.
std::string usual_sequences(const Settings& settings) {
  const Signal& signal = settings.signal;
  const std::string length = std::to_string(signal.sequence_length());
  if (settings.former_defaults) return "nr-type1";
  if (signal.format->defaults.contains("signal.sequences"))
    return signal.format->defaults.at("signal.sequences") + "-" + length;
  const bool gold =
      signal.dmrs_type == 2 || (signal.waveform == Waveform::cp_ofdm && signal.group_hopping == GroupHopping::neither &&
                                signal.root_rule == RootRule::standard);
  return (gold ? "nr-gold-" : "nr-type1-") + length;
}

/// Logs give a PRB as a common resource block, which may lie beyond any carrier's width.
ValueType prb_of_carrier() {
  constexpr int kLastPrb = 274;
  ValueType type = values::integer(0, kLastPrb);
  type.read = [read = type.read](const Node& node) {
    if (parse_unsigned(node.text).value_or(0) <= kLastPrb) return read(node);
    throw BadValue("PRBs count from the carrier's first, whose common resource block is carrier.start_prb");
  };
  return type;
}

void store_sequences(Settings& settings, const Json& value) {
  settings.set_name = value.is_object() ? value["file"] : value;
  settings.set_alphabet = value.is_object() ? value["alphabet"] : "";
}

/// The data of PUCCH formats 2 to 4 is scrambled, and that of PUSCH if it is coded.
Condition scrambled(const std::string& path) {
  return {"pucch2, pucch3, pucch4 and coded pusch",
          [path](const Settings& s) { return s.signal.format->takes(path) || s.signal.has_transport_block(); }};
}

std::vector<Key> placement_keys() {
  using namespace values;
  constexpr auto kSignal = &Setup::signal;
  const auto with_sr_resource = [](const std::string& path) {
    return both(formats_with(path), {"with HARQ bits and an SR", [](const Settings& s) {
                                       return s.signal.bits > 0 && s.signal.sr != SchedulingRequest::none;
                                     }});
  };
  const auto number_of = [](auto function) { return [=](const Settings& s) { return std::to_string(function(s)); }; };
  return {
      {"signal.bits", integer(0, 1706), default_of("signal.bits", "1"),
       "The payload: 0 to 2 HARQ bits for formats 0 and 1, where 0 sends the SR alone; 3 or more bits of UCI for "
       "formats 2 to 4.",
       into(kSignal, &Signal::bits), formats_with("signal.bits")},
      choice_key("signal.sr",
                 {{"none|off|false|no", SchedulingRequest::none},
                  {"positive", SchedulingRequest::positive},
                  {"negative", SchedulingRequest::negative},
                  {"random", SchedulingRequest::random}},
                 "none", "The scheduling request. With any but `none`, the receiver tests for both.", kSignal,
                 &Signal::sr, formats_with("signal.sr")),
      {"signal.subslot_symbols", integer_among({2, 7, 14}), "14",
       "The length of a sub-slot. `slots` then counts sub-slots, and `start_symbol` counts within one.",
       into(kSignal, &Signal::subslot_symbols), formats_with("signal.subslot_symbols")},
      {"signal.symbols",
       integer(1, 14),
       {"1 for pucch0, pucch2; else the whole slot",
        [](const Settings& s) {
          const std::map<std::string, std::string>& own = s.signal.format->defaults;
          return own.contains("signal.symbols") ? own.at("signal.symbols") : std::to_string(s.signal.subslot_symbols);
        }},
       "Symbols in each slot: 1 or 2 for formats 0 and 2, 4 to 14 for formats 1, 3 and 4, any for pusch.",
       into(kSignal, &Signal::symbols)},
      {"signal.start_symbol",
       integer(0, 13),
       {"ends with the slot",
        number_of([](const Settings& s) { return std::max(s.signal.subslot_symbols - s.signal.symbols, 0); })},
       "The first symbol.",
       into(kSignal, &Signal::start_symbol)},
      choice_key("signal.hopping",
                 {{"none|off|false|no", Hopping::none},
                  {"intra-slot", Hopping::intra_slot},
                  {"inter-slot", Hopping::inter_slot}},
                 "none", "Frequency hopping. Under `bundling`, inter-slot hops once, after half of the slots.", kSignal,
                 &Signal::hopping,
                 {"PUCCH and coded pusch; uncoded pusch unless it would share the key with a PUCCH",
                  [](const Settings& s) {
                    return s.signal.format->content != Content::data || s.signal.has_transport_block() ||
                           !s.hops_for_pucch;
                  }}),
      {"signal.prbs", integer(1, 275), "1", "PRBs: up to 16 for PUCCH. For DFT-s-OFDM, a product of 2, 3 and 5.",
       into(kSignal, &Signal::prbs), formats_with("signal.prbs")},
      {"signal.extension_prbs", integer(0, 91), "0",
       "So many of `prbs`, at each edge, repeat the spectrum cyclically. The DMRS spans all.",
       into(kSignal, &Signal::extension_prbs),
       both(formats_with("signal.extension_prbs"),
            {"with dft-s-ofdm", [](const Settings& s) { return s.signal.waveform == Waveform::dft_s_ofdm; }})},
      {"signal.prb", prb_of_carrier(), "0", "The first PRB, counted within the carrier.", into(kSignal, &Signal::prb)},
      {"signal.second_prb",
       prb_of_carrier(),
       {"at the carrier's other edge",
        number_of([](const Settings& s) { return std::max(s.carrier.prbs - s.signal.prbs, 0); })},
       "The PRB of the second hop.",
       into(kSignal, &Signal::second_prb),
       {"frequency hopping", [](const Settings& s) { return s.signal.hopping != Hopping::none; }}},
      {"signal.slots", integer(1, 16), "1", "Repetitions, in consecutive slots.", into(kSignal, &Signal::slots),
       formats_with("signal.slots")},
      {"signal.bundling", boolean(), "false",
       "Whether the phase holds over the repetitions, so that they share one channel estimate.",
       into(kSignal, &Signal::bundling), formats_with("signal.bundling")},
      {"signal.n_id", either(choice({"random"}), integer(0, 65535)), "0",
       "The hopping or DMRS identity: up to 1023, or 65535 for pucch2 and for a DMRS of `nr-gold` or `nr-type2`. "
       "`random` takes any up to 1023, in each trial.",
       store_identity},
      {"signal.data_id",
       integer(0, kIdentities - 1),
       {"n_id mod 1024", [](const Settings&) { return ""; }},
       "The identity with which the data is scrambled.",
       [](Settings& s, const Json& value) { s.signal.data_id = value.get<int>(); },
       scrambled("signal.data_id")},
      {"signal.rnti",
       integer(0, 65535),
       {"1; for `users` of a coded pusch 2, 3 and so on",
        [](const Settings& s) { return std::to_string(1 + (s.signal.has_transport_block() ? s.user_index : 0)); }},
       "The user's identity, with which the data is scrambled too.",
       into(kSignal, &Signal::rnti),
       scrambled("signal.rnti")},
      choice_key("signal.group_hopping",
                 {{"neither|none|off|false", GroupHopping::neither},
                  {"enable|group|on|true", GroupHopping::enable},
                  {"disable|sequence", GroupHopping::disable}},
                 "neither",
                 "`enable` hops the group; `disable` hops the sequence number instead, which exists from length 72.",
                 kSignal, &Signal::group_hopping),
      choice_key("signal.selection", {{"cyclic-shift", Selection::cyclic_shift}, {"sequence", Selection::sequence}},
                 "cyclic-shift",
                 "With `sequence`, payload p (the bits as a binary number, first bit highest) sends row "
                 "group x 2^bits + p, with no cyclic shift.",
                 kSignal, &Signal::selection, formats_with("signal.selection")),
      {"signal.cyclic_shift", integer(0, 11), "0", "The initial cyclic shift m0.", into(kSignal, &Signal::cyclic_shift),
       both(formats_with("signal.cyclic_shift"),
            {"with selection by cyclic shift",
             [](const Settings& s) { return s.signal.selection == Selection::cyclic_shift; }})},
      {"signal.occ", integer(0, 6), "0", "The index of the cover code.", into(kSignal, &Signal::occ),
       formats_with("signal.occ")},
      {"signal.occ_length", integer_among({2, 4}), "2", "The length of the cover code: how many users share the PRB.",
       into(kSignal, &Signal::occ_length), formats_with("signal.occ_length")},
      {"signal.sr_cyclic_shift",
       integer(0, 11),
       {"6 from cyclic_shift", number_of([](const Settings& s) { return (s.signal.cyclic_shift + 6) % 12; })},
       "The SR's resource, on which the HARQ bits go with a positive SR. It has the same symbols and PRBs.",
       into(kSignal, &Signal::sr_cyclic_shift),
       with_sr_resource("signal.sr_cyclic_shift")},
      {"signal.sr_occ",
       integer(0, 6),
       {"occ", number_of([](const Settings& s) { return s.signal.occ; })},
       "The cover code of that resource.",
       into(kSignal, &Signal::sr_occ),
       with_sr_resource("signal.sr_occ")},

      choice_key("signal.modulation",
                 {{"pi2bpsk|pi/2-BPSK|\u03C0/2-BPSK", Modulation::pi2bpsk},
                  {"qpsk", Modulation::qpsk},
                  {"16qam|16QAM|qam16", Modulation::qam16},
                  {"64qam|64QAM|qam64", Modulation::qam64},
                  {"256qam|256QAM|qam256", Modulation::qam256}},
                 {"that of the mcs, else qpsk",
                  [](const Settings& s) {
                    return std::array{"pi2bpsk", "qpsk", "16qam", "64qam",
                                      "256qam"}[static_cast<int>(usual_modulation(s.signal))];
                  }},
                 "The data's modulation.", kSignal, &Signal::modulation, formats_with("signal.modulation")),
      {"signal.dmrs_additional", integer_or_flag(3), default_of("signal.dmrs_additional", "1"),
       "For pusch, dmrs-AdditionalPosition. For PUCCH, 1 or `true` gives four DMRS symbols from 10 symbols on.",
       into(kSignal, &Signal::dmrs_additional), formats_with("signal.dmrs_additional")},
      {"signal.dmrs_power_db", number(-10, 10), "0",
       "The power of the DMRS over that of the data, beyond the standard's ratio. The mean power stays 1.",
       into(kSignal, &Signal::dmrs_power_db), formats_with("signal.dmrs_power_db")},

  };
}

std::vector<Key> sequence_keys() {
  using namespace values;
  constexpr auto kSignal = &Setup::signal;
  return {
      {"signal.sequences",
       sequence_source(),
       {"nr-type1; nr-gold for pucch2, and for cp-ofdm without group hopping", usual_sequences},
       "The sequence set. A file is relative to the scenario. `nr-type1`, `nr-type2`, `nr-gold`, `lte` and `zc` take "
       "the length that the signal needs.",
       store_sequences},
      {"signal.group",
       either(choice({"auto", "random", "other", "same"}), integer(0, 1e6)),
       {"auto; other for an interferer", [](const Settings& s) { return s.is_interferer ? "other" : "auto"; }},
       "The row of the set: n_id modulo their number, any in each trial, or an index. An interferer may take any but "
       "the wanted user's (`other`), or that one (`same`).",
       store_group},
      {"signal.fdss", number(0, 0.5), "0", "Spectral shaping with the filter [-a, 1, -a].",
       into(kSignal, &Signal::fdss)},
      choice_key("signal.fdss_on", {{"all|both", ShapedSymbols::all}, {"data", ShapedSymbols::data}}, "all",
                 "Whether the DMRS is shaped like the data.", kSignal, &Signal::fdss_on,
                 formats_with("signal.fdss_on")),
      choice_key(
          "signal.neighbours", {{"data", Neighbours::data}, {"empty|none", Neighbours::empty}}, "data",
          "What the symbols around the occasion carry in the time domain: random QPSK at the same power, or nothing.",
          kSignal, &Signal::neighbours),
  };
}

}  // namespace

std::vector<Key> signal_keys() {
  std::vector<Key> keys = {kind_key("signal.type", formats(), "", "PUCCH format 0 to 4, or PUSCH. Required.",
                                    &Setup::signal, &Signal::format)};
  for (const auto part : {transport_keys, placement_keys, pusch_dmrs_keys, sequence_keys})
    std::ranges::move(part(), std::back_inserter(keys));
  return keys;
}

}  // namespace pucchsim
