#include "sim/api/inner.h"

namespace pucchsim::api {

struct Observation::Sender {
  Carrier carrier;
  Signal signal;
};

namespace {

Samples waveforms_of(const Observation& observation, decltype(pilot_waveforms) waveforms) {
  const size_t trials = observation.trials();
  if (!observation.sender || observation.n_id.size() != trials || observation.group.size() != trials)
    throw InputError("only an observation that the library has made knows its waveforms");
  return waveforms(observation.sender->carrier, observation.sender->signal,
                   {observation.slot, observation.n_id, observation.group});
}

}  // namespace

Samples Observation::candidates() const {
  return waveforms_of(*this, candidate_waveforms);
}

Samples Observation::pilots() const {
  return waveforms_of(*this, pilot_waveforms);
}

Layout layout_of(const Setup& setup, int user) {
  const Signal& signal = setup.signal_of(user);
  const Allocation allocation = signal.format->allocation(setup.carrier, signal);
  Layout layout{setup.channel.rx_antennas, allocation.symbol_count(), allocation.subcarriers, signal.payload().size()};
  for (const uint32_t word : listed_payloads(signal.payload())) {
    for (int n = 0; n < layout.bits; ++n) layout.hypotheses.push_back(word >> n & 1);
  }
  for (const Allocation::Symbol& symbol : allocation.symbols) {
    layout.symbol_times.push_back(symbol.time);
    layout.first_subcarriers.push_back(symbol.first_subcarrier);
  }
  layout.carrier_subcarriers = setup.carrier.prbs * kSubcarriersPerPrb;
  layout.slots_per_frame = setup.carrier.slots_per_frame();
  return layout;
}

Observation published(const Setup& setup, int user, ObservedTrials trials) {
  return {.received = std::move(trials.received),
          .slot = std::move(trials.schedules.slots),
          .n_id = std::move(trials.schedules.n_ids),
          .group = std::move(trials.schedules.groups),
          .idle_energy = std::move(trials.idle_energy),
          .noise_power = trials.noise_power,
          .user = user,
          .layout = layout_of(setup, user),
          .sender = std::make_shared<Observation::Sender>(Observation::Sender{setup.carrier, setup.signal_of(user)})};
}

}  // namespace pucchsim::api
