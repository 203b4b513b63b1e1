#include "sim/scenario/keys/key_builders.h"

namespace pucchsim {
namespace {

/// Also as the standard's tables have it, over 1024.
ValueType code_rate() {
  constexpr double kLowest = 0.01;
  ValueType type = values::number(kLowest, 1);
  type.allowed += ", or a fraction such as 193/1024";
  Json schema = Json::parse(type.schema);
  schema["pattern"] = "^\\s*[0-9.]+([eE]-?[0-9]+)?\\s*(/\\s*[0-9.]+\\s*)?$";
  type.schema = schema.dump();
  type.read = [read = type.read](const Node& node) -> Json {
    const std::vector<std::string> parts = split(node.text, '/');
    const double first = parts.empty() ? 0 : parse_number(trim(parts[0])).value_or(0);
    if (parts.size() == 1 && first > 1 && first < 1024) throw BadValue("write " + node.text + "/1024");
    if (parts.size() != 2) return read(node);
    const double rate = first / parse_number(trim(parts[1])).value_or(0);
    if (!(rate >= kLowest && rate <= 1)) throw BadValue("");
    return rate;
  };
  return type;
}

}  // namespace

std::vector<Key> transport_keys() {
  using namespace values;
  constexpr auto kSignal = &Setup::signal;
  return {
      choice_key("signal.waveform", {{"dft-s-ofdm", Waveform::dft_s_ofdm}, {"cp-ofdm", Waveform::cp_ofdm}},
                 "dft-s-ofdm", "With or without transform precoding.", kSignal, &Signal::waveform,
                 formats_with("signal.waveform")),
      {"signal.mcs",
       integer(0, 31),
       "",
       "A row of the MCS table, which sets the modulation and the code rate. Without it or code_rate, pusch is "
       "uncoded.",
       [](Settings& s, const Json& value) { s.signal.mcs = value.get<int>(); },
       formats_with("signal.mcs"),
       {},
       {"signal.code_rate"}},
      choice_key("signal.mcs_table",
                 {{"qam64|64qam", McsTable::qam64},
                  {"qam256|256qam", McsTable::qam256},
                  {"qam64-low-se", McsTable::qam64_low_se}},
                 "qam64", "Together with the waveform, it picks a table of TS 38.214 5.1.3.1 or 6.1.4.1.", kSignal,
                 &Signal::mcs_table, {"pusch with mcs", [](const Settings& s) { return s.signal.mcs.has_value(); }}),
      {"signal.code_rate",
       code_rate(),
       "",
       "In place of mcs: the nominal code rate, with any modulation.",
       [](Settings& s, const Json& value) { s.signal.code_rate = value.get<double>(); },
       formats_with("signal.code_rate"),
       {},
       {"signal.mcs"}},
      {"signal.tbs",
       integer(1, 400'000),
       {"that of TS 38.214", [](const Settings&) { return ""; }},
       "The bits of a transport block.",
       [](Settings& s, const Json& value) { s.signal.tbs = value.get<int>(); },
       coded_pusch()},
      {"signal.rv", integer(0, 3), "0", "The redundancy version, without HARQ.", into(kSignal, &Signal::rv),
       coded_pusch()},
  };
}

std::vector<Key> pusch_dmrs_keys() {
  using namespace values;
  constexpr auto kSignal = &Setup::signal;
  const auto on_comb_2 = [](const std::string& path) {
    return both(formats_with(path), {"on comb 2", [](const Settings& s) { return s.signal.comb == 2; }});
  };
  return {
      {"signal.comb", integer_among({1, 2}), "2",
       "The DMRS takes every subcarrier, or every second at twice the power while the others stay empty.",
       into(kSignal, &Signal::comb), formats_with("signal.comb")},
      {"signal.comb_offset", integer(0, 1), "0", "The even or the odd subcarriers: another name for ports 0 and 2.",
       into(kSignal, &Signal::comb_offset), on_comb_2("signal.comb_offset")},
      choice_key("signal.dmrs_mapping", {{"a|A", DmrsMapping::a}, {"b|B", DmrsMapping::b}},
                 {"a for 4 or more symbols from symbol 0, else b",
                  [](const Settings& s) { return s.signal.start_symbol == 0 && s.signal.symbols >= 4 ? "a" : "b"; }},
                 "The first DMRS is on symbol dmrs_position of the slot (a), or on the first symbol (b).", kSignal,
                 &Signal::dmrs_mapping, formats_with("signal.dmrs_mapping")),
      {"signal.dmrs_position", integer_among({2, 3}), "2", "dmrs-TypeA-Position.",
       into(kSignal, &Signal::dmrs_position),
       both(formats_with("signal.dmrs_position"),
            {"with dmrs_mapping a", [](const Settings& s) { return s.signal.dmrs_mapping == DmrsMapping::a; }})},
      {"signal.dmrs_length", integer_among({1, 2}), "1", "A single or a double DMRS symbol.",
       into(kSignal, &Signal::dmrs_length), formats_with("signal.dmrs_length")},
      {"signal.dmrs_type", integer_among({1, 2}), "1",
       "The configuration type: every second subcarrier, or for cp-ofdm two in six.", into(kSignal, &Signal::dmrs_type),
       on_comb_2("signal.dmrs_type")},
      {"signal.port",
       integer(0, 11),
       {"0, or 2 with comb_offset 1", [](const Settings& s) { return std::to_string(2 * s.signal.comb_offset); }},
       "The DMRS port. From 4 (type 1) or 6 (type 2) on, it needs dmrs_length 2.",
       into(kSignal, &Signal::port),
       on_comb_2("signal.port")},
      {"signal.cdm_groups", integer(1, 3), "2",
       "The CDM groups without data. The DMRS has so many times the data's power.", into(kSignal, &Signal::cdm_groups),
       on_comb_2("signal.cdm_groups")},
      choice_key("signal.c_init", {{"rel15|release15", CInitRule::rel15}, {"rel16|release16", CInitRule::rel16}},
                 "rel15", "One Gold sequence for all CDM groups, or one for each.", kSignal, &Signal::c_init,
                 both(formats_with("signal.c_init"),
                      {"with cp-ofdm", [](const Settings& s) { return s.signal.waveform == Waveform::cp_ofdm; }})),
      {"signal.n_scid", integer(0, 1), "0", "Which scrambling identity `nr-gold` or `nr-type2` takes: n_id or n_id1.",
       into(kSignal, &Signal::n_scid), formats_with("signal.n_scid")},
      {"signal.n_id1",
       integer(0, 65535),
       {"n_id", [](const Settings&) { return ""; }},
       "The second scrambling identity.",
       [](Settings& s, const Json& value) { s.signal.n_id1 = value.get<int>(); },
       formats_with("signal.n_id1")},
      choice_key(
          "signal.root_rule", {{"standard", RootRule::standard}, {"4q", RootRule::four_q}}, "standard",
          "With `4q`, a Zadoff-Chu DMRS takes four times its group's root, so that it cannot collide with comb 1 of "
          "another group.",
          kSignal, &Signal::root_rule, on_comb_2("signal.root_rule")),
  };
}

std::vector<Key> harq_keys() {
  using namespace values;
  constexpr auto kHarq = &Setup::harq;
  const Condition retransmits = {"coded pusch with 2 or more harq.transmissions",
                                 [](const Settings& s) { return s.harq.transmissions > 1; }};
  return {
      {"harq.transmissions", integer(1, 16), "1",
       "A block is sent until its CRC passes, at most so often, and its LLRs are added.",
       into(kHarq, &Harq::transmissions), coded_pusch()},
      {"harq.rvs", integer_series(0, 3), "[0, 2, 3, 1]",
       "The redundancy versions, taken in turn. [0] is Chase combining.", into(kHarq, &Harq::rvs), retransmits},
      {"harq.round_trip_slots", integer(1, 10'000), "8",
       "From one transmission of a block to the next. The fading goes on meanwhile.",
       into(kHarq, &Harq::round_trip_slots), retransmits},
  };
}

}  // namespace pucchsim
