#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {
namespace {

/// Whether the waveforms of two users of the cell are orthogonal on the pilots and on the data of every hop.
bool are_orthogonal(const Carrier& carrier, const Signal& a, const Signal& b) {
  if (a.format != b.format || a.symbols != b.symbols || a.hopping != b.hopping) return false;
  if (!a.format->allocation(carrier, a).coincides_with(b.format->allocation(carrier, b))) return false;
  for (const Hypothesis& of_a : a.format->codebook(a).hypotheses) {
    for (const Hypothesis& of_b : b.format->codebook(b).hypotheses) {
      const int shift = a.cyclic_shift + of_a.cyclic_shift - b.cyclic_shift - of_b.cyclic_shift;
      if (shift % 12 == 0 && a.occ == b.occ) return false;
    }
  }
  return true;
}

/// Whether a user sends the wanted user's base sequence and hopping of shifts in every trial.
bool shares_sequence(const Signal& user, const Signal& wanted) {
  const bool same_group =
      user.group_rule == GroupRule::same ||
      (user.group_rule == wanted.group_rule && user.group_rule != GroupRule::random && user.group == wanted.group);
  return user.shares_n_id_with(wanted) && same_group && user.sequences == wanted.sequences &&
         user.group_hopping == wanted.group_hopping && user.format->codebook(user).shifts_flat_sequence;
}

bool users_are_orthogonal(const Setup& setup) {
  for (int user = 1; user < setup.user_count(); ++user) {
    if (!shares_sequence(setup.signal_of(user), setup.signal)) return false;
    for (int other = 0; other < user; ++other) {
      if (!are_orthogonal(setup.carrier, setup.signal_of(user), setup.signal_of(other))) return false;
    }
  }
  return true;
}

/// Whether single precision can take an estimate's error, or the noise beside another user, as a difference of
/// energies. Up to this SNR, that is right to 0.2 %.
bool resolves_rest(const Setup& setup) {
  constexpr double kHighestSnrDb = 30;
  const double snr_db = std::ranges::max(setup.snr_db);
  return snr_db - setup.loss_db <= kHighestSnrDb && std::ranges::all_of(setup.users, [&](const OtherUser& user) {
           return snr_db + to_db(user.power(snr_db)) <= kHighestSnrDb;
         });
}

bool has_square_law(const Setup& setup) {
  return !setup.receiver.type->square_law_groups(receiver_config(setup)).empty();
}

}  // namespace

std::string reduction_obstacle(const Setup& setup) {
  if (!setup.signal.format->codebook(setup.signal).shifts_flat_sequence)
    return "the hypotheses are not shifts or phases of one flat sequence";
  if (!setup.receiver.type->reads_projections(receiver_config(setup)))
    return "the receiver reads the whole grid with these settings";
  if (std::ranges::any_of(setup.interferers, &OtherUser::known)) return "the receiver searches for a known interferer";
  if (!setup.users.empty() &&
      (!has_square_law(setup) || setup.any_receiver([&](const auto& own) { return own != setup.receiver; })))
    return "beside other users, only correlation without a search reads less than the whole grid";
  if (!users_are_orthogonal(setup)) return "the users are not on orthogonal shifts or covers of one allocation";
  if ((!setup.users.empty() || traits_of(setup.receiver).gives_estimate) && !resolves_rest(setup))
    return "a user is more than 30 dB over the noise, which needs the precision of the whole grid";
  return "";
}

bool wanted_needs_no_grid(const Setup& setup) {
  const Channel& channel = setup.channel;
  // Beside an interferer, a threshold needs the energy of the sum, element by element. The wanted signal is then also
  // the reference, and must be plain Gaussian and alike on all antennas.
  const bool stands_apart =
      setup.others().empty() ||
      (setup.users.empty() && !setup.receiver.has_threshold() && setup.signal.fdss == 0 && !channel.profile.is_awgn() &&
       channel.correlation == AntennaCorrelation::low && setup.stop.method == Sampling::plain);
  return stands_apart && setup.signal.format->codebook(setup.signal).is_group() && has_square_law(setup) &&
         !channel.has_random_timing() && (channel.profile.is_awgn() || channel.profile.los_power == 0) &&
         domains_of_senders(setup).front() == Domain::frequency;
}

bool has_users_off_time(const Setup& setup) {
  const auto is_off = [&](const Channel& channel) { return is_off_time(channel, setup.carrier); };
  return !setup.users.empty() &&
         (is_off(setup.channel) || std::ranges::any_of(setup.users, is_off, &OtherUser::channel));
}

EnginePath path_of(const Setup& setup) {
  if (setup.path) return *setup.path;
  return reduction_obstacle(setup).empty() && !has_users_off_time(setup) ? EnginePath::reduced : EnginePath::grid;
}

std::string_view name_of(EnginePath path) {
  return path == EnginePath::grid ? "grid" : "reduced";
}

}  // namespace pucchsim
