// The sections that the link runs without: they are for `papr`, and the amplifier for `coverage` and `compare` too.
#include "sim/scenario/keys/key_builders.h"

namespace pucchsim {
namespace {

std::optional<int> number_if_any(const Json& value) {
  return value.is_number() ? std::optional(value.get<int>()) : std::nullopt;
}

std::vector<Key> mimo_keys() {
  using namespace values;
  constexpr auto kMimo = &Setup::mimo;
  const Condition cp_ofdm = {"pusch with waveform: cp-ofdm",
                             [](const Settings& s) { return s.signal.waveform == Waveform::cp_ofdm; }};
  const Condition used = {"a mimo.reference other than none", [](const Settings& s) { return s.mimo.is_used(); }};
  const Condition dmrs = {"mimo.reference: dmrs-type1 and dmrs-type2",
                          [](const Settings& s) { return s.mimo.is_dmrs(); }};
  const Condition csi = {"mimo.reference: csi-rs",
                         [](const Settings& s) { return s.mimo.reference == ReferenceSignal::csi_rs; }};
  return {
      choice_key("mimo.reference",
                 {{"none|off|false", ReferenceSignal::none},
                  {"dmrs-type1", ReferenceSignal::dmrs_type1},
                  {"dmrs-type2", ReferenceSignal::dmrs_type2},
                  {"csi-rs", ReferenceSignal::csi_rs}},
                 "none",
                 "For `papr`: precoded ports, a layer on each, whose Gold sequences replace the signal's DMRS. "
                 "`csi-rs` has 8 ports in one symbol.",
                 kMimo, &Mimo::reference, cp_ofdm),
      {"mimo.ports",
       integer_series(0, 11),
       {"the first port of each CDM group",
        [](const Settings& s) {
          if (!s.mimo.is_dmrs()) return "";
          return s.mimo.reference == ReferenceSignal::dmrs_type2 ? "0:2:4" : "0:2:2";
        }},
       "The DMRS ports. From 4 (type 1) or 6 (type 2), the DMRS takes two symbols.",
       into(kMimo, &Mimo::ports),
       dmrs},
      choice_key("mimo.c_init",
                 {{"rel15|release15", CInitRule::rel15},
                  {"rel16|release16", CInitRule::rel16},
                  {"proposed", CInitRule::proposed}},
                 "rel15",
                 "One sequence for all CDM groups; one for each; or Release 15 plus 8 x the group, where the two "
                 "identities differ.",
                 kMimo, &Mimo::c_init, dmrs),
      choice_key("mimo.csi_sequences", {{"shared|one", CsiSequences::shared}, {"per-group", CsiSequences::per_group}},
                 "shared", "One sequence for all CDM groups, as in the standard; or the identity plus g for group g.",
                 kMimo, &Mimo::csi_sequences, csi),
      {"mimo.scrambling_id0", either(choice({"random"}), integer(0, 65535)), "random",
       "scramblingID0, or the identity of the CSI-RS (up to 1023). `random` is any in each trial.",
       [](Settings& s, const Json& value) { s.mimo.scrambling_id0 = number_if_any(value); }, used},
      {"mimo.scrambling_id1", either(choice({"other", "same"}), integer(0, 65535)), "other",
       "scramblingID1. `other` is any but scramblingID0 in each trial.",
       [](Settings& s, const Json& value) {
         s.mimo.scrambling_id1 = number_if_any(value);
         s.mimo.same_ids = value == "same";
       },
       dmrs},
      {"mimo.n_scid", integer(0, 1), "0", "Selects the identity.", into(kMimo, &Mimo::n_scid), dmrs},
      {"mimo.antennas", integer(1, 32), "1", "Rows of the precoder. Each antenna sends all layers.",
       into(kMimo, &Mimo::antennas), used},
      choice_key("mimo.precoder",
                 {{"hadamard", Precoder::hadamard}, {"dft", Precoder::dft}, {"random", Precoder::random}}, "hadamard",
                 "With `hadamard` and `dft`, the first antenna sends the plain sum of the ports. `random` draws every "
                 "phase anew in each trial.",
                 kMimo, &Mimo::precoder, used),
      choice_key("mimo.layer_phases",
                 {{"none|off|false", LayerPhases::none}, {"random", LayerPhases::random}, {"best", LayerPhases::best}},
                 "none",
                 "A phase from {1, j, -1, -j} on each layer's data and reference signal: drawn in each trial, or the "
                 "choice that spreads the power most evenly.",
                 kMimo, &Mimo::layer_phases, used),
  };
}

std::vector<Key> amplifier_keys() {
  using namespace values;
  constexpr auto kAmplifier = &Setup::amplifier;
  const Condition used = {"amplifier.model: linear and rapp",
                          [](const Settings& s) { return s.amplifier.model != AmplifierModel::none; }};
  const Condition rapp = {"amplifier.model: rapp",
                          [](const Settings& s) { return s.amplifier.model == AmplifierModel::rapp; }};
  return {
      choice_key("amplifier.model",
                 {{"none|off|false", AmplifierModel::none},
                  {"linear", AmplifierModel::linear},
                  {"rapp", AmplifierModel::rapp}},
                 {"rapp for `coverage`, or with a saturation_dbm or cap_dbm; else none",
                  [](const Settings& s) { return s.covers || s.states_power ? "rapp" : "none"; }},
                 "For `papr`, `coverage` and `compare`: the power amplifier behind which the RF limits are measured.",
                 kAmplifier, &Amplifier::model),
      {"amplifier.smoothness", number(0.5, 100), "2", "Rapp's p. A large one gives a hard limiter.",
       into(kAmplifier, &Amplifier::smoothness), rapp},
      {"amplifier.saturation_dbm", either(choice({"calibrated"}), number(0, 60)), "calibrated",
       "The saturated output power. `calibrated` sets it as RAN4 does, for power class 3, or for class 2 with an "
       "aclr_limit_db of 31.",
       [](Settings& s, const Json& value) {
         if (value.is_number()) s.amplifier.saturation_dbm = value;
       },
       used},
      {"amplifier.cap_dbm", number(-40, 60), "", "The most that may be sent, such as the 23 dBm of power class 3.",
       [](Settings& s, const Json& value) { s.amplifier.cap_dbm = value; }, used},
      {"amplifier.backoff_db", number_series(0.1, 40), "1:1:10",
       "For `papr`: output back-offs, the saturated power over the mean output power.",
       into(kAmplifier, &Amplifier::backoff_db), used},
      choice_key("amplifier.symbols",
                 {{"all", AmplifiedSymbols::all},
                  {"data", AmplifiedSymbols::data},
                  {"reference|dmrs", AmplifiedSymbols::reference}},
                 "all", "For `papr`: the symbols that are amplified, one right after the other.", kAmplifier,
                 &Amplifier::symbols, used),
      {"amplifier.window", number(0, 1), "0.5",
       "The share of the cyclic prefix over which one symbol fades into the next. 0 is plain OFDM.",
       into(kAmplifier, &Amplifier::window), used},
      {"amplifier.aclr_limit_db", number(0, 100), "30",
       "30 for power class 3, 31 for classes 2 and 1.5, 37 for class 1.", into(kAmplifier, &Amplifier::aclr_limit_db),
       used},
      {"amplifier.trials",
       integer(16, 1e9),
       {"100; for `coverage` and `compare`, enough for 1400 symbols, or from 17 PRBs on for as few as 420",
        [](const Settings& s) {
          const int slots = std::clamp(1600 / s.signal.prbs, 30, 100);
          return std::to_string(s.covers || s.compares ? slots * kSymbolsPerSlot / std::max(s.signal.symbols, 1) : 100);
        }},
       "Occasions at each back-off.",
       into(kAmplifier, &Amplifier::trials),
       used},
  };
}

}  // namespace

std::vector<Key> papr_keys() {
  using namespace values;
  std::vector<Key> keys = {
      {"papr.trials", integer(16, 1e9), "10000", "For `papr`: the occasions whose symbols are measured.",
       into(&Setup::papr, &EnvelopeSampling::trials)},
      {"papr.nfft", either(choice({"auto"}), integer(96, 1 << 20)), "auto",
       "Samples in a symbol: at least 8 for each subcarrier of the allocation, and with `auto` at least 2048.",
       [](Settings& s, const Json& value) { s.papr.nfft = number_if_any(value).value_or(0); }},
  };
  for (const auto part : {mimo_keys, amplifier_keys}) std::ranges::move(part(), std::back_inserter(keys));
  return keys;
}

std::string papr_section(const std::string& path) {
  const std::string section = path.substr(0, path.find('.'));
  return section == "papr" || section == "mimo" || section == "amplifier" ? section : "";
}

}  // namespace pucchsim
