#include "transmitters/transmitter.h"

#include "transmitters/pucch.h"
#include "transmitters/pusch.h"

namespace pucchsim {

std::unique_ptr<Transmitter> make_transmitter(const Carrier& carrier, const Signal& signal) {
  if (signal.is_pucch()) return std::make_unique<PucchTransmitter>(carrier, signal);
  return std::make_unique<PuschTransmitter>(carrier, signal);
}

IntLanes draw_groups(const Signal& signal, const Draws& draws, const IntLanes& wanted) {
  const int count = signal.group_count();
  RandomStream random(draws, Purpose::group);
  switch (signal.group_rule) {
    case GroupRule::from_n_id:
      return all_lanes(signal.n_id % count);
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
  const IntLanes any = random.integers(count);  // for a wanted group that a smaller set does not have
  return each_lane([&](int i) { return wanted[i] < count ? (wanted[i] + 1 + step[i]) % count : any[i]; });
}

}  // namespace pucchsim
