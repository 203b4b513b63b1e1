#pragma once

#include "sim/scenario/setup.h"

namespace pucchsim {

/// In place of the number of a user that is in DTX.
inline constexpr int kNobody = -1;

/// One of those who send in a trial.
struct Ue {
  Ue(const Carrier& carrier, const Signal& sent, Channel way, double power, int draw_address);

  Signal signal;
  Channel channel;             ///< with the user's mean power in its taps
  bool follows_noise = false;  ///< that power is over the noise (an INR), not over the wanted signal
  bool is_known = true;        ///< to the receiver
  bool is_decoded = true;      ///< else it sends a new block in every transmission of HARQ
  bool roams = false;          ///< an interferer that OtherUser::roams()
  int address;                 ///< of its draws
  std::unique_ptr<Transmitter> transmitter;
  Schedule schedule;  ///< of the last batch
};

/// The wanted user, setup.users, and then the interferers.
std::vector<Ue> make_ues(const Setup& setup);

/// Draws everyone's schedule, and has them send. The wanted user may be left out.
void transmit_all(std::vector<Ue>& ues, const Draws& draws, bool wanted, const Harq& harq = {});

/// From now on the wanted user has one group, and every interferer that roams another.
void fix_groups(std::vector<Ue>& ues, GroupPair pair);

/// The largest tilt that importance sampling needs for this curve; see FadeBias.
double deepest_fade(const Setup& setup);

}  // namespace pucchsim
