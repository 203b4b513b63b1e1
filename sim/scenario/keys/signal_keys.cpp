#include "sim/scenario/keys/key_builders.h"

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
  const bool gold = signal.waveform == Waveform::cp_ofdm && signal.group_hopping == GroupHopping::neither &&
                    signal.root_rule == RootRule::standard;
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

}  // namespace

std::vector<Key> signal_keys() {
  using namespace values;
  constexpr auto kSignal = &Setup::signal;
  const auto on_comb_2 = [](const std::string& path) {
    return both(formats_with(path), {"on comb 2", [](const Settings& s) { return s.signal.comb == 2; }});
  };
  const auto with_sr_resource = [](const std::string& path) {
    return both(formats_with(path), {"with HARQ bits and an SR", [](const Settings& s) {
                                       return s.signal.bits > 0 && s.signal.sr != SchedulingRequest::none;
                                     }});
  };
  const auto number_of = [](auto function) { return [=](const Settings& s) { return std::to_string(function(s)); }; };
  return {
      kind_key("signal.type", formats(), "", "PUCCH format 0 to 4, or uncoded PUSCH. Required.", kSignal,
               &Signal::format),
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
      {"signal.symbols", integer(1, 14), default_of("signal.symbols", "14"),
       "Symbols in each slot: 1 or 2 for formats 0 and 2, 4 to 14 for formats 1, 3 and 4, 2 to 14 for pusch.",
       into(kSignal, &Signal::symbols)},
      {"signal.start_symbol",
       integer(0, 13),
       {"ends with the slot", number_of([](const Settings& s) { return kSymbolsPerSlot - s.signal.symbols; })},
       "The first symbol.",
       into(kSignal, &Signal::start_symbol)},
      choice_key("signal.hopping",
                 {{"none|off|false|no", Hopping::none},
                  {"intra-slot", Hopping::intra_slot},
                  {"inter-slot", Hopping::inter_slot}},
                 "none", "Frequency hopping.", kSignal, &Signal::hopping, formats_with("signal.hopping")),
      {"signal.prbs", integer(1, 275), "1", "PRBs: up to 16 for PUCCH. For DFT-s-OFDM, a product of 2, 3 and 5.",
       into(kSignal, &Signal::prbs), formats_with("signal.prbs")},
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
      {"signal.n_id", either(choice({"random"}), integer(0, 65535)), "0",
       "The hopping or DMRS identity: up to 1023, or 65535 for pucch2 and for a DMRS of `nr-gold` or `nr-type2`. "
       "`random` takes any up to 1023, in each trial.",
       store_identity},
      {"signal.data_id",
       integer(0, kIdentities - 1),
       {"n_id mod 1024", [](const Settings&) { return ""; }},
       "The identity with which the data is scrambled.",
       [](Settings& s, const Json& value) { s.signal.data_id = value.get<int>(); },
       formats_with("signal.data_id")},
      {"signal.rnti", integer(0, 65535), "1", "The user's identity, with which the data is scrambled too.",
       into(kSignal, &Signal::rnti), formats_with("signal.rnti")},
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
                  {"16qam|16QAM|qam16", Modulation::qam16}},
                 "qpsk", "The data's modulation.", kSignal, &Signal::modulation, formats_with("signal.modulation")),
      choice_key("signal.waveform", {{"dft-s-ofdm", Waveform::dft_s_ofdm}, {"cp-ofdm", Waveform::cp_ofdm}},
                 "dft-s-ofdm", "With or without transform precoding.", kSignal, &Signal::waveform,
                 formats_with("signal.waveform")),
      {"signal.comb", integer_among({1, 2}), "2",
       "The DMRS takes every subcarrier, or every second at twice the power while the others stay empty.",
       into(kSignal, &Signal::comb), formats_with("signal.comb")},
      {"signal.comb_offset", integer(0, 1), "0", "The even or the odd subcarriers.",
       into(kSignal, &Signal::comb_offset), on_comb_2("signal.comb_offset")},
      choice_key("signal.dmrs_mapping", {{"a|A", DmrsMapping::a}, {"b|B", DmrsMapping::b}},
                 {"a for 4 or more symbols from symbol 0, else b",
                  [](const Settings& s) { return s.signal.start_symbol == 0 && s.signal.symbols >= 4 ? "a" : "b"; }},
                 "The first DMRS is on symbol 2 of the slot (a), or on the first symbol (b).", kSignal,
                 &Signal::dmrs_mapping, formats_with("signal.dmrs_mapping")),
      {"signal.dmrs_additional", integer_or_flag(3), default_of("signal.dmrs_additional", "1"),
       "For pusch, dmrs-AdditionalPosition. For PUCCH, 1 or `true` gives four DMRS symbols from 10 symbols on.",
       into(kSignal, &Signal::dmrs_additional), formats_with("signal.dmrs_additional")},
      choice_key(
          "signal.root_rule", {{"standard", RootRule::standard}, {"4q", RootRule::four_q}}, "standard",
          "With `4q`, a Zadoff-Chu DMRS takes four times its group's root, so that it cannot collide with comb 1 of "
          "another group.",
          kSignal, &Signal::root_rule, on_comb_2("signal.root_rule")),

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

}  // namespace pucchsim
