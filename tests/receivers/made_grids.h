#pragma once

// Grids that are written down element by element, without the transmitters or the channels.
#include <functional>

#include "dsp/random.h"
#include "receivers/receiver.h"

namespace pucchsim::test {

/// element(plane, symbol, subcarrier, trial)
inline Grid grid_of(int planes, const Allocation& allocation,
                    const std::function<Complex(int, int, int, int)>& element) {
  Grid grid(planes, allocation.symbol_count(), allocation.subcarriers);
  for (int a = 0; a < planes; ++a) {
    for (int n = 0; n < allocation.elements(); ++n) {
      for (int i = 0; i < kLanes; ++i) {
        grid.plane(a)[n].set(
            i, std::complex<float>(element(a, n / allocation.subcarriers, n % allocation.subcarriers, i)));
      }
    }
  }
  return grid;
}

inline Grid with_noise(Grid grid, float power, uint64_t batch) {
  ElementBuffer noise(grid.all().size());
  RandomStream({1, batch}, Purpose::noise).normals(noise);
  simd::add_weighted(grid.all(), std::sqrt(power), noise, grid.all());
  return grid;
}

/// A flat sequence that differs from symbol to symbol and from trial to trial.
inline Complex chirp(int l, int k, int trial, int root = 1) {
  return phasor(root * (k * (k + 1) / 26.0 + (l + trial) * k / 12.0));
}

inline ReceiverConfig config_of(const char* receiver, int symbols, int antennas) {
  ReceiverConfig config{.settings = {&*std::ranges::find(receiver_types(), receiver, &ReceiverType::name)},
                        .antennas = antennas};
  config.settings.dtx_to_ack = 0.01;
  config.allocation.windows = {{0, symbols}};
  for (int l = 0; l < symbols; ++l) config.allocation.symbols.push_back({l, 0, l % 2 == 0, l % 2 == 1});
  config.channel = {[](double, int) { return 1.0; }, {antennas, antennas, [](int a, int b) { return a == b ? 1 : 0; }}};
  config.shaping.assign(kSubcarriersPerPrb, 1);
  return config;
}

/// Two bits select one of four cyclic shifts, as in format 0.
inline ReceiverConfig shift_keyed(const char* receiver, int symbols, int antennas) {
  ReceiverConfig config = config_of(receiver, symbols, antennas);
  config.payload = {2};
  config.codebook = {{{0, 0, 1, 0}, {1, 1, 1, 3}, {2, 2, 1, 6}, {3, 3, 1, 9}}, true};
  config.allocation.pilot_spacing = 4;
  for (Allocation::Symbol& symbol : config.allocation.symbols) symbol.has_pilots = symbol.has_data = true;
  return config;
}

/// Two bits turn every second symbol, as in format 1.
inline ReceiverConfig phase_keyed(const char* receiver, int symbols, int antennas) {
  ReceiverConfig config = config_of(receiver, symbols, antennas);
  config.settings.coherent_symbols = true;
  config.payload = {2};
  config.codebook.shifts_flat_sequence = true;
  for (uint32_t payload = 0; payload < 4; ++payload)
    config.codebook.hypotheses.push_back({payload, 0, phasor(payload / 4.0)});
  return config;
}

inline Grid references_of(const ReceiverConfig& config, int root = 1) {
  return grid_of(config.codebook.waveforms(), config.allocation,
                 [&](int w, int l, int k, int i) { return chirp(l, k, i, root) * phasor(3 * w * k / 12.0); });
}

/// Trial i sends payload i mod 4 through `channel`.
inline Grid sent_through(const ReceiverConfig& config, const Grid& channel, int root = 1) {
  const Grid references = references_of(config, root);
  return grid_of(config.antennas, config.allocation, [&](int a, int l, int k, int i) {
    const Hypothesis& sent = config.codebook.hypotheses[i % 4];
    return channel.at(a, l)[k].at(i) * references.at(sent.waveform, l)[k].at(i) *
           (config.allocation.symbols[l].is_modulated() ? sent.symbol : 1);
  });
}

/// One path of gain 1 with a phase of its own on each antenna. The delay is in symbols, the shift in subcarriers.
inline Grid one_path(const ReceiverConfig& config, double delay = 0, double shift = 0, double direction = 0.3) {
  return grid_of(config.antennas, config.allocation, [&](int a, int l, int k, int i) {
    return phasor(direction * a + 0.1 * i - k * delay + shift * config.allocation.carrier.window_start(l));
  });
}

inline Grid sum_of(Grid grid, float weight, const Grid& other) {
  simd::add_weighted(grid.all(), weight, other.all(), grid.all());
  return grid;
}

inline int wrong_payloads(const Decision& decision) {
  int wrong = 0;
  for (uint32_t i = 0; i < kLanes; ++i) wrong += decision.bits.words[0][i] != i % 4 ? 1 : 0;
  return wrong;
}

/// One decision on a grid, with all that the receiver asks for.
inline Decision decide(const ReceiverConfig& config, const Grid& received, const Grid& channel, float noise_power = 1) {
  const Grid references = references_of(config);
  const ReceiverTraits traits = traits_of(config.settings);
  const auto receiver = config.settings.type->make(config);
  receiver->prepare({references});
  return receiver->receive({.grid = &received,
                            .noise_power = traits.needs_noise_power ? std::optional(noise_power) : std::nullopt,
                            .channel = traits.needs_true_channel ? &channel : nullptr});
}

}  // namespace pucchsim::test
