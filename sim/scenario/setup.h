#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>

#include "channels/propagation.h"
#include "receivers/receiver.h"
#include "transmitters/format.h"
#include "transmitters/waveform/settings.h"

namespace pucchsim {

/// Another user of this cell, or an interferer.
struct OtherUser {
  Signal signal;
  Channel channel;
  ReceiverSettings receiver;  ///< of one of `users`: the stated keys, and the defaults of its own format
  double sir_db = 0;
  std::optional<double> inr_db;  ///< in place of sir_db
  bool known = false;            ///< to the receiver, by its resources and sequence
  bool states_n_id = false;      ///< it does not inherit the wanted user's

  bool operator==(const OtherUser&) const = default;

  /// Whether it is of another cell, whose group is drawn in each trial.
  bool roams() const { return signal.group_rule == GroupRule::other || signal.group_rule == GroupRule::random; }

  /// Its mean power, where the wanted signal has 1.
  double power(double snr_db) const { return inr_db ? from_db(*inr_db - snr_db) : from_db(-sir_db); }
};

/// The group that a signal has in every trial; none if it draws one, or follows a user or an identity that may.
inline std::optional<int> fixed_group(const Signal& signal) {
  if (signal.group_rule == GroupRule::fixed) return signal.group;
  if (signal.group_rule != GroupRule::from_n_id || signal.n_id_rule != IdentityRule::fixed) return std::nullopt;
  return signal.n_id % signal.group_count();
}

/// The sequence groups of the wanted user and of the other cells.
struct GroupPair {
  int wanted = 0;
  int interferer = 0;
};

enum class Sampling { plain, importance };
enum class EnginePath { grid, reduced };

struct StopRule {
  uint64_t errors = 200;
  uint64_t min_trials = 10'000;
  uint64_t max_trials = 10'000'000;
  bool exact = false;  ///< `trials: N`: both limits are N
  Sampling method = Sampling::plain;

  bool operator==(const StopRule&) const = default;
};

/// The transmissions of a transport block.
struct Harq {
  int transmissions = 1;
  std::vector<int> rvs;  ///< taken in turn
  int round_trip_slots = 0;

  bool operator==(const Harq&) const = default;
};

/// Everything about one curve, as typed values. The scenario reference describes each field.
struct Setup {
  uint64_t seed = 1;
  Carrier carrier;
  Signal signal;
  Harq harq;
  Channel channel;
  double loss_db = 0;
  std::optional<Domain> domain;  ///< none for `auto`
  std::vector<OtherUser> users;
  std::vector<OtherUser> interferers;
  ReceiverSettings receiver;
  std::vector<double> snr_db;
  StopRule stop;
  std::optional<EnginePath> path;         ///< none for `auto`
  std::map<std::string, double> targets;  ///< by metric
  EnvelopeSampling papr;
  Mimo mimo;
  Amplifier amplifier;
  double noise_figure_db = 5;
  std::vector<Domain> settled_domains;  ///< no key: see settle_domains()
  bool states_n_id = false;             ///< no key: signal.n_id is not the default
  bool dtx_is_noise = false;  ///< no key: for calibration in noise, a user in DTX is received without any other

  bool operator==(const Setup&) const = default;

  /// Those that are decoded: user 0 is the wanted one, and `users` follow.
  int user_count() const { return 1 + static_cast<int>(users.size()); }
  const Signal& signal_of(int user) const { return user == 0 ? signal : users[user - 1].signal; }
  const Channel& channel_of(int user) const { return user == 0 ? channel : users[user - 1].channel; }

  const ReceiverSettings& receiver_of(int user) const { return user == 0 ? receiver : users[user - 1].receiver; }
  ReceiverSettings& receiver_of(int user) { return user == 0 ? receiver : users[user - 1].receiver; }

  template <typename Predicate>
  bool any_receiver(Predicate holds) const {
    return std::invoke(holds, receiver) || std::ranges::any_of(users, holds, &OtherUser::receiver);
  }
  bool has_threshold() const { return any_receiver(&ReceiverSettings::has_threshold); }
  bool has_trait(bool ReceiverTraits::*trait) const {
    return any_receiver([=](const ReceiverSettings& settings) { return traits_of(settings).*trait; });
  }

  /// `users`, then `interferers`.
  std::vector<const OtherUser*> others() const {
    std::vector<const OtherUser*> all;
    for (const std::vector<OtherUser>* list : {&users, &interferers}) {
      for (const OtherUser& other : *list) all.push_back(&other);
    }
    return all;
  }

  /// Resource elements over all users and antennas: a rough measure of a trial's work and of a link's memory.
  double grid_elements() const {
    double elements = signal.elements();
    for (const OtherUser* other : others()) elements += other->signal.elements();
    return elements * channel.rx_antennas;
  }
};

}  // namespace pucchsim
