#include <catch2/catch.hpp>

#include "allocations.h"
#include "channels/propagation.h"
#include "channels/sidelobes.h"
#include "dsp/fft.h"

using namespace pucchsim;

namespace {

/// Symbols of unit normals at these times and first subcarriers.
struct Burst {
  Burst(int subcarriers, const std::vector<std::pair<int, int>>& places) : grid(1, places.size(), subcarriers) {
    RandomStream({}, Purpose::payload).normals(grid.all());
    for (int l = 0; l < places.size(); ++l) symbols.push_back({places[l].first, places[l].second, grid.at(0, l)});
  }

  Grid grid;
  std::vector<SentSymbol> symbols;
};

/// The plain chain in double precision: the waveform sampled across the whole carrier, each ray delayed and shifted,
/// and one FFT. Returns the subcarriers of one window from the carrier's middle, wrapped.
ComplexVector sampled_window(const Fading& fading, const Grid& rays, const Burst& burst, const Carrier& carrier,
                             int slot, int time, int lane) {
  constexpr int kSamples = 16384;
  const double opening = carrier.window_start(14 * slot + time);
  ComplexVector received(kSamples);
  ComplexVector waveform(kSamples);
  for (int path = 0; path < fading.delays().size(); ++path) {
    const double delay = fading.delays()[path] + fading.timing()[lane];
    for (const SentSymbol& symbol : burst.symbols) {
      const double start = carrier.symbol_start(14 * slot + symbol.time) + delay - opening;
      const double end = carrier.symbol_start(14 * slot + symbol.time + 1) + delay - opening;
      if (end <= 0 || start >= 1) continue;
      std::ranges::fill(waveform, 0);
      for (int k = 0; k < symbol.values.size(); ++k) {
        const int frequency = carrier.from_centre(symbol.first_subcarrier + k);
        waveform[(frequency + kSamples) % kSamples] = symbol.values[k].at(lane) * phasor(frequency * (1 - end));
      }
      fft(waveform, waveform, FftDirection::inverse);
      for (int n = 0; n < kSamples; ++n) {
        const double u = 1.0 * n / kSamples;
        if (u < start || u >= end) continue;
        for (int line = 0; line < rays.symbols(); ++line) {
          received[n] += waveform[n] * rays.at(1, line)[path].at(lane) *
                         phasor(fading.shifts()[line] * (carrier.window_start(time) + u));
        }
      }
    }
  }
  fft(received, received, FftDirection::forward);
  for (Complex& value : received) value /= kSamples;
  return received;
}

/// The reference rounds each symbol's edges to its samples, which leaves about subcarriers / 16384^2 for each edge.
constexpr double kSamplingError = 4e-6;

void check_against_samples(const Channel& channel, const Allocation& sent, const Allocation& observed,
                           const Burst& burst, double allowed_error = kSamplingError) {
  Fading fading(channel, sent, 20);
  fading.draw({});
  Grid received(2, observed.symbol_count(), observed.subcarriers);
  const IntLanes slots = Draws().slots(sent.carrier.slots_per_frame());
  time_domain(fading, sent, observed, 2)->propagate(fading, burst.symbols, slots, nullptr, received, nullptr);
  Grid rays(2, fading.shifts().size(), fading.delays().size());
  fading.rays(rays);
  double error = 0;
  double power = 0;
  for (const int lane : {0, 1, 14}) {
    for (int m = 0; m < observed.symbol_count(); ++m) {
      const ComplexVector window =
          sampled_window(fading, rays, burst, sent.carrier, slots[lane], observed.symbols[m].time, lane);
      for (int q = 0; q < observed.subcarriers; ++q) {
        const Complex expected =
            window[(sent.carrier.from_centre(observed.symbols[m].first_subcarrier + q) + window.size()) %
                   window.size()];
        error += std::norm(received.at(1, m)[q].at(lane) - expected);
        power += std::norm(expected);
      }
    }
  }
  CHECK(error / power < allowed_error);
}

/// The mean power that unit signals leave on subcarrier 6 of symbol 5 through an AWGN channel, by where it comes from.
struct Arrivals {
  double own = 0;
  double neighbour = 0;  ///< the next subcarrier of the same symbol
  double earlier = 0;    ///< the same subcarrier of the symbol before
};

Arrivals arrivals(const Channel& channel) {
  const Allocation allocation = test::allocation_of({}, 12, {{5, 0}});
  Fading fading(channel, allocation, 2);
  fading.draw({});
  const auto from = [&](int time, int subcarrier) {
    ElementBuffer values(12);
    values[subcarrier] = broadcast(1);
    const SentSymbol symbol{time, 0, values};
    Grid received(1, 1, 12);
    time_domain(fading, allocation, allocation, 1)->propagate(fading, {&symbol, 1}, {}, nullptr, received, nullptr);
    return std::norm(received.at(0, 0)[6].at(0));
  };
  return {from(5, 6), from(5, 7), from(4, 6)};
}

}  // namespace

TEST_CASE("the narrow chain equals one sampled across the carrier") {
  const DelayProfile profile = custom_profile({0, 730.5, 4321}, {0, -2, -4});
  SECTION("late and early paths, Doppler, frequency offset, a hop and neighbours") {
    const Allocation allocation = test::allocation_of({30, 51}, 12, {{12, 0}, {13, 600}});
    check_against_samples({profile, 2000, 2, AntennaCorrelation::high, -3, 2, -4000}, allocation, allocation,
                          Burst(12, {{12, 0}, {13, 600}, {11, 0}, {14, 600}}));
  }
  SECTION("a user symbols late, in part on other subcarriers, over the long prefix at 60 kHz") {
    const Allocation sent = test::allocation_of({60, 24}, 24, {{-3, 12}, {-2, 12}, {-1, 12}, {0, 12}});
    check_against_samples({named_profile("TDL-E", 10), 0, 2, AntennaCorrelation::low, 10, 40, 70e3}, sent,
                          test::allocation_of({60, 24}, 12, {{0, 24}}),
                          Burst(24, {{-3, 12}, {-2, 12}, {-1, 12}, {0, 12}}));
  }
  SECTION("the last tap ends where the prefix does, before the LOS ray") {
    DelayProfile with_ray = custom_profile({0, 1e9 * kPrefixShare / 15e3 + 1e-3}, {0, 0});
    with_ray.los_power = 1;
    const Allocation allocation = test::allocation_of({}, 12, {{3, 0}});
    check_against_samples({with_ray, 0, 2}, allocation, allocation, Burst(12, {{3, 0}, {2, 0}}));
  }
  SECTION("a Doppler spectrum that is wider than a subcarrier, and taps that are not in order") {
    const Allocation allocation = test::allocation_of({}, 12, {{3, 24}});
    check_against_samples({custom_profile({6000, 0, 300}, {0, -1, -3}), 9000, 2, AntennaCorrelation::low, 0, 3, 2000},
                          allocation, allocation, Burst(12, {{3, 24}, {2, 24}}));
  }
  SECTION("a wide allocation") {
    const Allocation sent = test::allocation_of({30, 51}, 120, {{3, 60}});
    check_against_samples({profile, 500, 2}, sent, test::allocation_of({30, 51}, 108, {{3, 48}}),
                          Burst(120, {{3, 60}, {2, 60}}));
  }
}

TEST_CASE("the leakage alone equals that of the sampled chain") {
  // On the next PRBs, nothing else arrives. An error 35 dB under it adds 0.0014 dB.
  const auto [doppler_hz, offset_hz, late_us] = GENERATE(table<double, double, double>(
      {{100, 0, 0}, {440, 0, 0}, {1500, 0, 0}, {10, 300, 0}, {100, -14'000, 0}, {440, 0, 9}}));
  const int width = GENERATE(12, 72);
  CAPTURE(doppler_hz, offset_hz, late_us, width);
  const Channel channel{
      custom_profile({0, 730.5}, {0, -2}), doppler_hz, 2, AntennaCorrelation::low, late_us, late_us, offset_hz};
  check_against_samples(channel, test::allocation_of({30, 51}, width, {{3, 300}}),
                        test::allocation_of({30, 51}, width, {{3, 300 + width}}), Burst(width, {{3, 300}, {2, 300}}),
                        3e-4);
}

TEST_CASE("the mean power of the leakage is that of the exact integrals") {
  const auto [model, doppler_hz, offset_hz, late] =
      GENERATE(table<std::string, double, double, double>({{"flat", 224, 0, 0},
                                                           {"flat", 224, 0, 0.3},
                                                           {"flat", 330, 0, 0},
                                                           {"flat", 1180, 0, 0},
                                                           {"TDL-D", 220, 0, 0},
                                                           {"flat", 10, 320, 0},
                                                           {"flat", 50, 1100, 0.1},
                                                           {"flat", 900, -7400, 0}}));
  const int width = GENERATE(12, 60);
  CAPTURE(model, doppler_hz, offset_hz, late, width);
  const double late_us = late > 0 ? (late + kPrefixShare) / 15e3 * 1e6 : 0;
  const Allocation allocation = test::allocation_of({}, width, {{5, 312}});  // from the middle of the carrier
  Fading fading({named_profile(model, 0.01), doppler_hz, 1, AntennaCorrelation::low, late_us, late_us, offset_hz},
                allocation, 2);
  const auto propagation = time_domain(fading, allocation, allocation, 1);
  ElementBuffer tone(width);
  tone[0] = broadcast(1);
  const SentSymbol symbol{5, 312, tone};
  Grid received(1, 1, width);
  Grid rays(1, fading.shifts().size(), fading.delays().size());
  const Matrix<Complex> integrals(width, rays.symbols(), [&, from = late](int q, int line) {
    const double f = fading.shifts()[line] - q;
    return phasor(fading.shifts()[line] * allocation.carrier.window_start(5) + f * (1 + from) / 2) * (1 - from) *
           sinc(f * (1 - from));
  });
  double power = 0;
  double exact_power = 0;
  for (uint64_t batch = 0; batch < 400; ++batch) {
    fading.draw({1, batch});
    propagation->propagate(fading, {&symbol, 1}, {}, nullptr, received, nullptr);
    fading.rays(rays);
    for (int q = 1; q < width; ++q) {
      ComplexLanes exact;
      for (int line = 0; line < rays.symbols(); ++line) {
        const ComplexLanes integral = broadcast(integrals(q, line));
        for (const ComplexLanes& ray : rays.at(0, line)) exact = exact + ray * integral;
      }
      for (const float value : norm(exact)) exact_power += value;
      for (const float value : norm(received.at(0, 0)[q])) power += value;
    }
  }
  CHECK(std::abs(to_db(power / exact_power)) < 0.005);
}

TEST_CASE("the filters of a wide allocation give each sidelobe, near and far") {
  const auto [sent, received, distance] = GENERATE(table<int, int, int>(
      {{60, 60, 0}, {3300, 3300, 0}, {120, 600, 37}, {600, 120, -590}, {72, 60, 3000}, {72, 60, -500}, {60, 60, 60}}));
  for (int term = 0; term < 4; ++term) {
    CAPTURE(sent, received, distance, term);
    ElementBuffer impulses(sent);
    const auto place = [&, width = sent](int lane) { return lane * (width - 1) / (kLanes - 1); };
    for (int lane = 0; lane < kLanes; ++lane) impulses[place(lane)].set(lane, {1, -2});
    ElementBuffer out(received);
    Sidelobes(term, distance, sent, received).add(impulses, out);
    double worst = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      for (int q = 0; q < received; ++q) {
        const double n = distance + place(lane) - q;
        const double expected = n == 0 ? 0 : std::pow(-1, term) / (2 * kPi * std::pow(n, term + 1));
        worst = std::max(worst, std::abs(out[q].at(lane) / Complex(1, -2) - expected) * 2 * kPi * std::abs(n));
      }
    }
    CHECK(worst * std::pow(0.1, term) < 5e-4);  // of the whole sidelobe, at a shift of 0.1 subcarriers
  }
}

TEST_CASE("the response is what a subcarrier leaves on itself, under any frequency offset") {
  const double offset_hz = GENERATE(0, 2000, -17'000, 29'000);
  const Allocation allocation = test::allocation_of({}, 12, {{5, 36}});
  Fading fading({named_profile("TDL-D", 300), 800, 1, AntennaCorrelation::low, -6, 9, offset_hz}, allocation, 2);
  fading.draw({});
  ElementBuffer values(12);
  values[7] = broadcast(1);
  const SentSymbol symbol{5, 36, values};
  Grid received(1, 1, 12);
  Grid response = received;
  time_domain(fading, allocation, allocation, 1)->propagate(fading, {&symbol, 1}, {}, nullptr, received, &response);
  for (const float error : norm(received.at(0, 0)[7] - response.at(0, 0)[7])) CHECK(error < 1e-10);
}

TEST_CASE("leakage matches its closed forms") {
  const double late = 0.1;  // of the useful symbol, beyond the prefix
  const double late_us = (late + kPrefixShare) / 15e3 * 1e6;
  const Channel delayed{.earliest_offset_us = late_us, .latest_offset_us = late_us};
  CHECK(arrivals(delayed).own == Approx(std::pow(1 - late, 2)));
  CHECK(arrivals(delayed).neighbour == Approx(std::pow(std::sin(kPi * late) / kPi, 2)).epsilon(1e-4));
  CHECK(arrivals(delayed).earlier == Approx(late * late).epsilon(1e-4));
  CHECK(leakage(delayed, {}).by_delay == Approx(1 - arrivals(delayed).own));

  const Channel shifted{.frequency_offset_hz = 1500};
  CHECK(arrivals(shifted).own == Approx(std::pow(sinc(0.1), 2)));
  CHECK(arrivals(shifted).neighbour == Approx(std::pow(sinc(1.1), 2)).epsilon(1e-4));
  CHECK(arrivals(shifted).earlier == 0);
  CHECK(leakage(shifted, {}).by_frequency >= 1 - arrivals(shifted).own);
}

TEST_CASE("inside the prefix, both domains make the same channel from the same draws") {
  const Allocation allocation = test::allocation_of({}, 12, {{0, 0}, {7, 0}, {13, 612}});
  Fading fading({named_profile("TDL-D", 200), 30, 2, AntennaCorrelation::high, 0, 2, 20}, allocation, 15);
  fading.draw({});
  Grid by_subcarrier(2, 3, 12);
  Grid in_time = by_subcarrier;
  Grid received = by_subcarrier;
  test::frequency_response(fading, allocation, by_subcarrier);
  time_domain(fading, allocation, allocation, 2)
      ->propagate(fading, Burst(12, {{0, 0}, {7, 0}, {13, 612}}).symbols, {}, nullptr, received, &in_time);
  for (const float error : simd::distance(by_subcarrier.all(), in_time.all())) CHECK(error / 72 < 10 * kFadingTail);
}
