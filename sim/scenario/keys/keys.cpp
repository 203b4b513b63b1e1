#include "sim/scenario/keys/keys.h"

#include "sim/scenario/keys/key_builders.h"

namespace pucchsim {
namespace {

using namespace values;

constexpr double kMostTrials = 1e15;  // counts stay exact in a double

std::vector<Key> opening_keys() {
  return {
      {"name",
       text(),
       {"the file's stem", [](const Settings& s) { return s.name; }},
       "Names the results and their default folder.",
       [](Settings& s, const Json& value) { s.name = value; }},
      {"seed", unsigned_64(), "1", "Addresses all random draws.",
       [](Settings& s, const Json& value) { s.seed = value; }},
      {"carrier.scs_khz", integer_among({15, 30, 60, 120, 480}), "15", "The subcarrier spacing.",
       into(&Setup::carrier, &Carrier::scs_khz)},
      {"carrier.prbs", integer(1, 275), "52", "The width of the carrier.", into(&Setup::carrier, &Carrier::prbs)},
      {"carrier.start_prb", integer(0, 2473), "0",
       "The common resource block of PRB 0. The Gold sequences of CP-OFDM count from block 0.",
       into(&Setup::carrier, &Carrier::start_prb)},
      {"carrier.frequency_ghz", number(0.01, 300), "", "Turns speed_kmh into a Doppler frequency.",
       [](Settings& s, const Json& value) { s.frequency_ghz = value; }},
  };
}

Key target_key(const std::string& metric, Default fallback, const std::string& moves = "falls") {
  return {"targets." + metric, rate_or_off(1e-15, 0.999), std::move(fallback),
          "The SNR at which " + metric + " " + moves + " to this is reported.",
          [metric](Settings& s, const Json& value) {
            if (value.is_number()) s.targets[metric] = value;
          }};
}

std::vector<Key> closing_keys() {
  constexpr auto kStop = &Setup::stop;
  const std::vector<std::string> exact = {"stop.trials"};
  return {
      {"snr_db", number_series(-100, 100), "", "The SNR points. Required, except by `papr`.",
       [](Settings& s, const Json& value) { value.get_to(s.snr_db); }},
      {"stop.errors",
       integer(1, kMostTrials),
       "200",
       "A point stops at this many block errors. With importance sampling: when its interval is as narrow as they "
       "give.",
       into(kStop, &StopRule::errors),
       {},
       {},
       exact},
      {"stop.max_trials",
       integer(1, kMostTrials),
       "1e7",
       "Or at this many trials.",
       into(kStop, &StopRule::max_trials),
       {},
       {},
       exact},
      {"stop.min_trials",
       integer(0, kMostTrials),
       {"10000, or max_trials if that is less",
        [](const Settings& s) { return std::to_string(std::min<uint64_t>(10'000, s.stop.max_trials)); }},
       "But not before this many.",
       into(kStop, &StopRule::min_trials),
       {},
       {},
       exact},
      {"stop.trials",
       integer(1, kMostTrials),
       "",
       "Exactly this many trials, in place of the three above.",
       [](Settings& s, const Json& value) { s.stop = {.min_trials = value, .max_trials = value, .exact = true}; },
       {},
       {},
       {"stop.errors", "stop.max_trials", "stop.min_trials"}},
      choice_key("stop.method", {{"plain|monte-carlo", Sampling::plain}, {"importance", Sampling::importance}}, "plain",
                 "Importance sampling reaches rare errors of PUCCH in Rayleigh fading.", kStop, &StopRule::method),
      {"engine.path", choice({"auto", "grid", "reduced"}), "auto",
       "Whether every resource element is simulated, or only what the receiver reads. Both give the same distribution; "
       "`auto` takes `reduced` where it applies.",
       [](Settings& s, const Json& value) {
         if (value != "auto") s.path = value == "grid" ? EnginePath::grid : EnginePath::reduced;
       }},
      target_key("bler", {"0.1 for coded pusch, else 0.01",
                          [](const Settings& s) { return s.signal.has_transport_block() ? "0.1" : "0.01"; }}),
      target_key("ber", {"off for coded pusch, else 0.01",
                         [](const Settings& s) { return s.signal.has_transport_block() ? "off" : "0.01"; }}),
      target_key("ack_missed", "0.01"),
      target_key("nack_to_ack", "0.001"),
      target_key("dtx_to_ack", "off"),
      target_key("sr_missed", "0.01"),
      target_key("sr_false", "off"),
      target_key("nmse", "off"),
      target_key("undetected", "off"),
      target_key(
          "throughput",
          {"0.7 with HARQ, else off", [](const Settings& s) { return s.harq.transmissions > 1 ? "0.7" : "off"; }},
          "rises"),
      {"sequence_files", stored_sets(), "",
       "Stands in for the files of these names. A result carries the sequences of a user's files here.",
       [](Settings&, const Json&) {}},
  };
}

std::vector<Key> user_keys() {
  return {{"power_db", number(-100, 100), "0", "Its mean power over the wanted user's.",
           [](Settings& s, const Json& value) { s.level.sir_db = -value.get<double>(); }}};
}

std::vector<Key> interferer_keys() {
  return {
      {"sir_db",
       number(-100, 200),
       "0",
       "The wanted signal's mean power over this interferer's.",
       into(&Settings::level, &OtherUser::sir_db),
       {},
       {},
       {"inr_db"}},
      {"inr_db",
       number(-200, 100),
       "",
       "In place of sir_db: its mean power over the noise.",
       [](Settings& s, const Json& value) { s.level.inr_db = value; },
       {},
       {},
       {"sir_db"}},
      {"known", boolean(), "false",
       "Whether the receiver knows its resources and sequence, and so suppresses it. It never knows its payload, "
       "channel or timing.",
       into(&Settings::level, &OtherUser::known)},
  };
}

std::vector<Key> with_signal_and_channel(std::vector<Key> keys) {
  std::ranges::copy_if(scenario_keys(), std::back_inserter(keys), [](const Key& key) {
    const bool shared =
        key.path == "channel.rx_antennas" || key.path == "channel.loss_db" || key.path == "channel.domain";
    return key.path.starts_with("signal.") || (key.path.starts_with("channel.") && !shared);
  });
  return keys;
}

}  // namespace

const std::vector<Key>& scenario_keys() {
  static const std::vector<Key> keys = [] {
    std::vector<Key> all;
    for (const auto part :
         {opening_keys, signal_keys, harq_keys, channel_keys, receiver_keys, closing_keys, papr_keys}) {
      std::ranges::move(part(), std::back_inserter(all));
    }
    return all;
  }();
  return keys;
}

const std::vector<UserList>& user_lists() {
  static const std::vector<UserList> lists = {
      {"users", "user", "Other users of this cell. The receiver knows their resources, and decodes them too.",
       with_signal_and_channel(user_keys()), &Setup::users, true},
      {"interferers", "interferer", "Users of other cells.", with_signal_and_channel(interferer_keys()),
       &Setup::interferers}};
  return lists;
}

const UserList* list_of(const std::string& path) {
  const auto found = std::ranges::find(user_lists(), fold_name(path.substr(0, path.find('.'))), &UserList::name);
  return found == user_lists().end() ? nullptr : &*found;
}

}  // namespace pucchsim
