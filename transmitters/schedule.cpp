#include "transmitters/schedule.h"

namespace pucchsim {
namespace {

IntLanes draw_identities(const Signal& signal, const Draws& draws, const IntLanes& wanted) {
  if (signal.n_id_rule == IdentityRule::random) return RandomStream(draws, Purpose::identity).integers(kIdentities);
  return signal.n_id_rule == IdentityRule::same ? wanted : all_lanes(signal.n_id);
}

IntLanes draw_groups(const Signal& signal, const Draws& draws, const IntLanes& n_ids, const IntLanes& wanted) {
  const int count = signal.group_count();
  RandomStream random(draws, Purpose::group);
  switch (signal.group_rule) {
    case GroupRule::from_n_id:
      return signal.n_id_rule == IdentityRule::fixed ? all_lanes(signal.n_id % count)
                                                     : each_lane([&](int i) { return n_ids[i] % count; });
    case GroupRule::fixed:
      return all_lanes(signal.group);
    case GroupRule::same:
      return each_lane([&](int i) { return wanted[i] % count; });
    case GroupRule::random:
      return random.integers(count);
    case GroupRule::other:
      break;
  }
  const IntLanes step = random.integers(count - 1);
  // A smaller set may not have the wanted group.
  const bool lacks_one = each_lane([&](int i) { return wanted[i] >= count ? 1 : 0; }) != IntLanes{};
  const IntLanes any = lacks_one ? random.integers(count) : IntLanes{};
  return each_lane([&](int i) {
    const int other = wanted[i] + 1 + step[i];
    return wanted[i] >= count ? any[i] : other - (other >= count ? count : 0);
  });
}

}  // namespace

PUCCHSIM_WIDE Schedule draw_schedule(const Carrier& carrier, const Signal& signal, const Draws& draws,
                                     const Schedule& wanted) {
  const IntLanes n_ids = draw_identities(signal, draws, wanted.n_ids);
  return {draws.slots(carrier.slots_per_frame()), n_ids, draw_groups(signal, draws, n_ids, wanted.groups), signal.rv};
}

}  // namespace pucchsim
