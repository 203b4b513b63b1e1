#include "sim/link/grid/ue.h"

namespace pucchsim {

Ue::Ue(const Carrier& carrier, const Signal& sent, Channel way, double power, int draw_address)
    : signal(sent),
      channel(std::move(way)),
      address(draw_address),
      transmitter(sent.format->transmitter(carrier, sent)) {
  for (Tap& tap : channel.profile.taps) tap.power *= power;
  channel.profile.los_power *= power;
}

std::vector<Ue> make_ues(const Setup& setup) {
  // Users and interferers are addressed apart, so that adding one of either kind leaves the others' draws alone.
  constexpr int kFirstInterferer = 1;
  constexpr int kFirstUser = 1 << 16;
  Signal wanted = setup.signal;
  // A trial is a sent occasion, so the wanted user's lone SR is positive in all; its negative one is its DTX.
  if (wanted.payload().is_lone_sr() && wanted.is_ever_sent()) wanted.sr = SchedulingRequest::positive;
  std::vector<Ue> ues;
  ues.emplace_back(setup.carrier, wanted, setup.channel, from_db(-setup.loss_db), 0);
  const auto add = [&](const std::vector<OtherUser>& others, int address) {
    for (const OtherUser& other : others) {
      Ue& ue = ues.emplace_back(setup.carrier, other.signal, other.channel, other.power(0), address++);
      ue.follows_noise = other.inr_db.has_value();
      ue.is_known = other.known;
      ue.is_decoded = &others == &setup.users;
      ue.roams = &others == &setup.interferers && other.roams();
    }
  };
  add(setup.users, kFirstUser);
  add(setup.interferers, kFirstInterferer);
  return ues;
}

PUCCHSIM_WIDE void transmit_all(std::vector<Ue>& ues, const Draws& draws, bool wanted, const Harq& harq) {
  for (Ue& ue : ues) {
    const Draws first = draws.of_user(ue.address).of_transmission(0);
    const Carrier& carrier = ue.transmitter->allocation().carrier;
    ue.schedule = draw_schedule(carrier, ue.signal, first, ues.front().schedule);
    if (harq.transmissions > 1) {
      for (int32_t& slot : ue.schedule.slots)
        slot = (slot + draws.transmission * harq.round_trip_slots) % carrier.slots_per_frame();
      if (ue.is_decoded) ue.schedule.rv = harq.rvs[draws.transmission % harq.rvs.size()];
    }
    if (wanted || &ue != ues.data())
      ue.transmitter->transmit(ue.is_decoded ? first : draws.of_user(ue.address), ue.schedule);
  }
}

void fix_groups(std::vector<Ue>& ues, GroupPair pair) {
  ues.front().signal.fix_group(pair.wanted);
  for (Ue& ue : ues) {
    if (ue.roams) ue.signal.fix_group(pair.interferer);
  }
}

double deepest_fade(const Setup& setup) {
  return setup.signal.elements() * from_db(std::ranges::max(setup.snr_db));
}

}  // namespace pucchsim
