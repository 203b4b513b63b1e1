#include "sim/scenario/key_builders.h"

namespace pucchsim {

std::vector<Key> receiver_keys() {
  using namespace values;
  constexpr auto kReceiver = &Setup::receiver;
  const auto is_coherent = [](const Settings& s) { return s.receiver.type == ReceiverType::coherent; };
  const auto is_correlation = [](const Settings& s) { return s.receiver.type == ReceiverType::correlation; };
  const Condition coherent = {"the coherent receiver", is_coherent};
  const Condition estimating = {"the ls, dft and lmmse estimators", [=](const Settings& s) {
                                  return is_coherent(s) && s.receiver.estimator != EstimatorType::ideal;
                                }};
  const Condition lmmse = {"the lmmse estimator", [=](const Settings& s) {
                             return is_coherent(s) && s.receiver.estimator == EstimatorType::lmmse;
                           }};
  return {
      choice_key("receiver.type", {"correlation", "coherent", "optimum"},
                 {"correlation; coherent for pusch",
                  [](const Settings& s) { return s.signal.is_pucch() ? "correlation" : "coherent"; }},
                 "The receiver.", kReceiver, &Receiver::type),
      choice_key("receiver.estimator", {"ls", "dft", "lmmse|mmse", "ideal"}, "lmmse", "The channel estimator.",
                 kReceiver, &Receiver::estimator, coherent),
      choice_key("receiver.combiner", {"mrc", "irc"}, "mrc", "IRC estimates the covariance from the received signal.",
                 kReceiver, &Receiver::combiner, coherent),
      choice_key("receiver.noise", {"estimated", "known"},
                 {"estimated",
                  [](const Settings& s) { return s.receiver.type == ReceiverType::optimum ? "known" : "estimated"; }},
                 "Whether the noise power is measured on the occasion itself. The known power leaves interference out. "
                 "The optimum "
                 "receiver always knows it.",
                 kReceiver, &Receiver::noise),
      {"receiver.dtx_to_ack",
       rate_or_off(1e-6, 0.4),
       "0.01",
       "The rate of false ACK bits in noise alone, which sets the threshold; for a lone SR, of false SRs. With `off`, "
       "the best hypothesis always wins.",
       [](Settings& s, const Json& value) {
         s.receiver.dtx_to_ack = value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
       },
       {"pucch0 and pucch1", [](const Settings& s) { return s.signal.is_pucch(); }},
       {"off"}},
      {"receiver.idle_prbs",
       integer(0, 274),
       "0",
       "Unused PRBs, in the symbols of the occasion, on which the threshold's noise is measured too. They hold noise "
       "only.",
       into(kReceiver, &Receiver::idle_prbs),
       {"a PUCCH threshold with the noise estimated, without IRC",
        [](const Settings& s) {
          return s.signal.is_pucch() && s.receiver.dtx_to_ack && s.receiver.noise == NoisePower::estimated &&
                 s.receiver.type != ReceiverType::optimum && s.receiver.combiner == Combiner::mrc;
        }}},
      choice_key("receiver.prior", {"generic", "channel|true"}, "generic",
                 "What LMMSE assumes: a delay profile that fits the cyclic prefix, or the channel's true statistics.",
                 kReceiver, &Receiver::prior, lmmse),
      choice_key("receiver.time_interpolation", {"average|none", "linear", "wiener"},
                 {"wiener with prior: channel, else average",
                  [](const Settings& s) { return s.receiver.prior == Prior::channel ? "wiener" : "average"; }},
                 "One estimate for each hop, straight lines between the pilot symbols, or the true time correlation.",
                 kReceiver, &Receiver::time_interpolation, estimating),
      choice_key("receiver.timing", {"none|off|false", "estimate|estimated|on|true"}, "none",
                 "Whether the timing offset is estimated and removed first.", kReceiver, &Receiver::timing, coherent),
      {"receiver.delay_window_us",
       interval(-67, 67),
       "",
       "The delays that are searched. Without it, correlation looks at 0 only, and timing estimation from a quarter "
       "prefix early to the end of the prefix.",
       [](Settings& s, const Json& value) {
         s.receiver.delay_window = {value[0], value[1]};
       },
       {"the correlation receiver, and timing estimation",
        [=](const Settings& s) { return is_correlation(s) || s.receiver.timing == Timing::estimate; }}},
      {"receiver.coherent_symbols",
       boolean(),
       {"true for pucch1, else false",
        [](const Settings& s) { return s.signal.type == SignalType::pucch1 ? "true" : "false"; }},
       "Whether the symbols of a hop are added before the magnitude is taken.",
       into(kReceiver, &Receiver::coherent_symbols),
       {"the correlation receiver", is_correlation}},
  };
}

}  // namespace pucchsim
