#include "sim/scenario/keys/key_builders.h"

namespace pucchsim {
namespace {

bool has_coded_format(const Settings& settings) {
  return settings.signal.format->content == Content::coded_uci;
}

}  // namespace

std::vector<Key> receiver_keys() {
  using namespace values;
  constexpr auto kReceiver = &Setup::receiver;
  const Condition control = {"PUCCH", [](const Settings& s) { return s.signal.format->content != Content::data; }};
  const Condition estimating =
      both(receivers_with("receiver.time_interpolation"),
           {"with ls, dft and lmmse", [](const Settings& s) { return s.receiver.estimator != EstimatorType::ideal; }});
  const Condition lmmse = both(receivers_with("receiver.prior"), {"with the lmmse estimator", [](const Settings& s) {
                                                                    return s.receiver.estimator == EstimatorType::lmmse;
                                                                  }});
  Key calibration = choice_key(
      "receiver.calibration", {{"noise", Calibration::noise}, {"scenario", Calibration::scenario}},
      {"scenario with `users`, else noise",
       [](const Settings& s) { return s.has_users || s.compares ? "scenario" : "noise"; }},
      "What the threshold is set in: noise alone, or at each SNR everything but the user that it is for.", kReceiver,
      &ReceiverSettings::calibration,
      {"a threshold that dtx_to_ack sets", [](const Settings& s) { return s.receiver.dtx_to_ack.has_value(); }});
  calibration.idle = {"noise", "scenario"};  // a case or a flag may turn the threshold off
  return {
      kind_key("receiver.type", receiver_types(), default_of("receiver.type", "correlation"), "The receiver.",
               kReceiver, &ReceiverSettings::type),
      choice_key("receiver.estimator",
                 {{"ls", EstimatorType::ls},
                  {"dft", EstimatorType::dft},
                  {"lmmse|mmse", EstimatorType::lmmse},
                  {"ideal", EstimatorType::ideal}},
                 "lmmse", "The channel estimator.", kReceiver, &ReceiverSettings::estimator,
                 receivers_with("receiver.estimator")),
      choice_key("receiver.combiner", {{"mrc", Combiner::mrc}, {"irc", Combiner::irc}}, "mrc",
                 "IRC estimates the covariance from the received signal.", kReceiver, &ReceiverSettings::combiner,
                 receivers_with("receiver.combiner")),
      choice_key("receiver.noise", {{"estimated", NoisePower::estimated}, {"known", NoisePower::known}},
                 default_of("receiver.noise", "estimated"),
                 "Whether the noise power is measured on the occasion itself. The known power leaves interference out. "
                 "The optimum receiver always knows it.",
                 kReceiver, &ReceiverSettings::noise),
      {"receiver.dtx_to_ack",
       rate_or_off(1e-6, 0.4),
       "0.01",
       "The rate of false ACK bits that sets the threshold; for a lone SR, of false SRs. With `off`, "
       "the best hypothesis always wins.",
       [](Settings& s, const Json& value) {
         s.receiver.dtx_to_ack = value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
       },
       control,
       {"off"},
       {"receiver.threshold"}},
      {"receiver.threshold",
       number(-1e9, 1e9),
       "",
       "In place of dtx_to_ack: a fixed threshold on the detection metric, such as a result's `threshold`.",
       [](Settings& s, const Json& value) { s.receiver.threshold = value; },
       control,
       {},
       {"receiver.dtx_to_ack"}},
      calibration,
      {"receiver.idle_prbs",
       integer(0, 274),
       "0",
       "Unused PRBs, in the symbols of the occasion, on which the threshold's noise is measured too. They hold noise "
       "only.",
       into(kReceiver, &ReceiverSettings::idle_prbs),
       {"a PUCCH threshold with the noise estimated, without IRC",
        [](const Settings& s) {
          return s.receiver.type->takes("receiver.idle_prbs") && s.receiver.has_threshold() &&
                 s.receiver.noise == NoisePower::estimated && s.receiver.combiner == Combiner::mrc;
        }}},
      choice_key("receiver.prior",
                 {{"generic", Prior::generic}, {"learned", Prior::learned}, {"channel|true", Prior::channel}},
                 {"learned for coded pusch, else generic",
                  [](const Settings& s) { return s.signal.has_transport_block() ? "learned" : "generic"; }},
                 "What LMMSE assumes: a delay profile that fits the cyclic prefix; the offsets, delay spread and "
                 "Doppler that each occasion suggests; or the channel's true statistics.",
                 kReceiver, &ReceiverSettings::prior, lmmse),
      choice_key(
          "receiver.time_interpolation",
          {{"average|none", TimeInterpolation::average},
           {"linear", TimeInterpolation::linear},
           {"wiener", TimeInterpolation::wiener}},
          {"wiener with prior: learned or channel, and for lmmse under a code, else average",
           [](const Settings& s) {
             const bool coded = (has_coded_format(s) || s.signal.has_transport_block()) &&
                                s.receiver.estimator == EstimatorType::lmmse;
             return s.receiver.prior != Prior::generic || coded ? "wiener" : "average";
           }},
          "One estimate for each hop, straight lines between the pilot symbols, or the prior's correlation in time.",
          kReceiver, &ReceiverSettings::time_interpolation, estimating),
      choice_key("receiver.timing",
                 {{"none|off|false", Timing::none}, {"estimate|estimated|on|true", Timing::estimate}},
                 default_of("receiver.timing", "none"), "Whether the timing offset is estimated and removed first.",
                 kReceiver, &ReceiverSettings::timing, receivers_with("receiver.timing")),
      {"receiver.delay_window_us",
       interval(-67, 67),
       "",
       "The delays that are searched. Without it, correlation looks at 0 only, and the others from a quarter prefix "
       "early to the end of the prefix.",
       [](Settings& s, const Json& value) {
         s.receiver.delay_window_us = {value[0], value[1]};
       },
       {"the correlation receiver, timing estimation, and the learned prior",
        [](const Settings& s) {
          return s.receiver.type->takes("receiver.delay_window_us") || s.receiver.timing == Timing::estimate ||
                 s.receiver.prior == Prior::learned;
        }}},
      {"receiver.frequency_window_hz", interval(-6e4, 6e4), "",
       "The frequency offsets that are searched, together with the delays.",
       [](Settings& s, const Json& value) {
         s.receiver.frequency_window_hz = {value[0], value[1]};
       },
       receivers_with("receiver.frequency_window_hz")},
      {"receiver.list_size", integer(1, 32), "8", "The codewords that the decoder keeps.",
       into(kReceiver, &ReceiverSettings::list_size),
       both(receivers_with("receiver.list_size"), {"of formats 2 to 4", has_coded_format})},
      {"receiver.iterations", integer(1, 200), "25", "The most that the LDPC decoder takes.",
       into(kReceiver, &ReceiverSettings::iterations), coded_pusch()},
      {"receiver.coherent_symbols",
       boolean(),
       {"false for pucch0 without bundling, else true",
        [](const Settings& s) {
          return (s.signal.bundling && s.signal.slots > 1) ||
                         s.signal.format->defaults.contains("receiver.coherent_symbols")
                     ? "true"
                     : "false";
        }},
       "Whether the symbols of a hop are added before the magnitude is taken.",
       into(kReceiver, &ReceiverSettings::coherent_symbols),
       receivers_with("receiver.coherent_symbols")},
      {"receiver.noise_figure_db", number(0, 50), "5", "For `coverage`: how far the noise lies above -174 dBm/Hz.",
       [](Settings& s, const Json& value) { s.noise_figure_db = value; }},
  };
}

}  // namespace pucchsim
