#include "sim/link/trial_arrays.h"

namespace pucchsim {
namespace {

int lanes_left(const Schedules& schedules, size_t trial) {
  return static_cast<int>(std::min<size_t>(kLanes, schedules.size() - trial));
}

void copy_lane(ConstRows rows, int lane, std::complex<float>* out) {
  for (const ComplexLanes& row : rows) *out++ = {row.re[lane], row.im[lane]};
}

std::unique_ptr<Transmitter> unshaped_transmitter(const Carrier& carrier, Signal signal) {
  signal.fdss = 0;
  return signal.format->transmitter(carrier, signal);
}

}  // namespace

Schedule Schedules::batch_at(size_t trial) const {
  const auto lanes = [&](const std::vector<int32_t>& values) {
    return each_lane([&](int i) { return values[std::min(trial + i, size() - 1)]; });
  };
  return {lanes(slots), lanes(n_ids), lanes(groups)};
}

void ObservedTrials::append(const Schedule& schedule, const Observation& observation, int first, int end) {
  const auto add = [&](const auto& lanes, auto& out) {
    out.insert(out.end(), lanes.begin() + first, lanes.begin() + end);
  };
  add(schedule.slots, schedules.slots);
  add(schedule.n_ids, schedules.n_ids);
  add(schedule.groups, schedules.groups);
  add(observation.other_energy, idle_energy);
  append_lanes(observation.grid->all(), first, end, received);
  noise_power = observation.noise_power;
}

void append_lanes(ConstRows rows, int first, int end, Samples& out) {
  const size_t start = out.size();
  out.resize(start + (end - first) * rows.size());
  for (int i = first; i < end; ++i) copy_lane(rows, i, &out[start + (i - first) * rows.size()]);
}

void append_lanes(const Payload& payload, int bits, int first, int end, std::vector<uint8_t>& out) {
  for (int i = first; i < end; ++i) {
    for (int n = 0; n < bits; ++n) out.push_back(payload.bit(n, i));
  }
}

std::vector<uint32_t> listed_payloads(const PayloadLayout& layout) {
  std::vector<uint32_t> payloads;
  if (layout.size() > kMostListedBits) return payloads;
  for (uint32_t word = layout.is_lone_sr() ? 1 : 0; word < 1U << layout.size(); ++word) payloads.push_back(word);
  return payloads;
}

Samples candidate_waveforms(const Carrier& carrier, const Signal& signal, const Schedules& schedules) {
  const std::unique_ptr<Transmitter> transmitter = unshaped_transmitter(carrier, signal);
  const std::vector<uint32_t> words = listed_payloads(signal.payload());
  const size_t elements = transmitter->allocation().elements();
  Payload payload(signal.payload().size());
  Samples waveforms;
  waveforms.reserve(schedules.size() * words.size() * elements);
  for (size_t trial = 0; trial < schedules.size(); trial += kLanes) {
    const Schedule schedule = schedules.batch_at(trial);
    const int lanes = lanes_left(schedules, trial);
    waveforms.resize((trial + lanes) * words.size() * elements);
    for (size_t h = 0; h < words.size(); ++h) {
      payload.words[0] = all_lanes(words[h]);
      transmitter->map(payload, schedule);
      for (int i = 0; i < lanes; ++i)
        copy_lane(transmitter->sent().all(), i, &waveforms[((trial + i) * words.size() + h) * elements]);
    }
  }
  return waveforms;
}

Samples pilot_waveforms(const Carrier& carrier, const Signal& signal, const Schedules& schedules) {
  const std::unique_ptr<Transmitter> transmitter = unshaped_transmitter(carrier, signal);
  const Allocation& allocation = transmitter->allocation();
  Grid pilots(1, allocation.symbol_count(), allocation.subcarriers);
  Samples waveforms;
  waveforms.reserve(schedules.size() * allocation.elements());
  for (size_t trial = 0; trial < schedules.size(); trial += kLanes) {
    const Grid& references = transmitter->references(schedules.batch_at(trial), false);
    for (int l = 0; l < allocation.symbol_count(); ++l) {
      for (int p = 0; allocation.symbols[l].has_pilots && p < allocation.pilots_per_symbol(); ++p)
        pilots.at(0, l)[allocation.pilot_subcarrier(p)] = references.at(0, l)[allocation.pilot_subcarrier(p)];
    }
    append_lanes(pilots.all(), 0, lanes_left(schedules, trial), waveforms);
  }
  return waveforms;
}

}  // namespace pucchsim
