#include "channels/fading.h"

#include <boost/math/distributions/non_central_chi_squared.hpp>
#include <catch2/catch.hpp>

#include "allocations.h"
#include "support/statistics.h"

using namespace pucchsim;

namespace {

constexpr int kFadingBatches = 4000;
constexpr double kDraws = kFadingBatches * kLanes;
/// For the mean of h conj h', whose variance is at most 1.
const double kCorrelationTolerance = test::kSigmas / std::sqrt(kDraws);

const Allocation kSpread = test::allocation_of({30, 51}, 12, {{0, 0}, {5, 0}, {13, 600}, {27, 0}});

/// E[h(element) conj h(first element of the first antenna)], and the first element's powers.
struct Moments {
  ComplexVector correlation;
  std::vector<double> powers;

  Complex at(int antenna, int symbol, int subcarrier) const {
    return correlation[48 * antenna + 12 * symbol + subcarrier];
  }
};

Moments measure_fading(const Channel& channel) {
  Fading fading(channel, kSpread, 30);
  Grid response(channel.rx_antennas, 4, 12);
  Moments moments{ComplexVector(response.all().size())};
  for (uint64_t batch = 0; batch < kFadingBatches; ++batch) {
    fading.draw({1, batch});
    test::frequency_response(fading, kSpread, response);
    for (int i = 0; i < kLanes; ++i) {
      const Complex first = response.all()[0].at(i);
      moments.powers.push_back(std::norm(first));
      for (size_t n = 0; n < moments.correlation.size(); ++n)
        moments.correlation[n] += response.all()[n].at(i) * std::conj(first) / kDraws;
    }
  }
  return moments;
}

double count_below(const std::vector<double>& values, double limit) {
  return std::ranges::count_if(values, [&](double value) { return value < limit; });
}

}  // namespace

TEST_CASE("the profiles have their published delay spreads") {
  const std::vector<std::pair<const char*, double>> spreads_ns = {
      {"TDL-A", 1000.1},     {"TDL-B", 1000.0},       {"TDL-C", 1000.0},   {"TDL-D", 993.7},      {"TDL-E", 1000.2},
      {"TDLA30", 30.0},      {"TDLB100", 100.4},      {"TDLC300", 300.3},  {"EPA", 43.1},         {"EVA", 356.7},
      {"ETU", 990.9},        {"PedA", 46.0},          {"PedB", 633.4},     {"VehA", 370.4},       {"VehB", 4001.4},
      {"TU6", 1061.6},       {"TU6-alt", 1067.8},     {"TDLC60", 60.0},    {"TDLD30", 30.0},      {"TDLA10", 10.0},
      {"TDLD10", 9.91},      {"NTN-TDLA100", 100.38}, {"NTN-TDLC5", 5.01}, {"NTN-TDL-A", 1000.0}, {"NTN-TDL-B", 999.9},
      {"NTN-TDL-C", 1000.0}, {"NTN-TDL-D", 1000.0}};
  CHECK(profile_names().size() == spreads_ns.size() + 2);
  for (const auto& [name, spread_ns] : spreads_ns) {
    double mean = 0;
    double square = 0;
    for (const Tap& tap : named_profile(name, 1000).taps) {
      mean += tap.power * tap.delay_ns;
      square += tap.power * tap.delay_ns * tap.delay_ns;
    }
    CHECK(std::sqrt(square - mean * mean) == Approx(spread_ns).margin(0.1));
  }
}

TEST_CASE("Rayleigh fading has its power, its law and its correlations") {
  const Channel channel{named_profile("TDL-C", 300), 900, 4, AntennaCorrelation::high, 0.5, 0.5, 300};
  const Moments moments = measure_fading(channel);
  for (const double level : {0.01, 0.3, 1.0, 4.0})
    CHECK(test::count_fits(count_below(moments.powers, level), kDraws, 1 - std::exp(-level)));
  const double antenna_row[] = {1, 0.9884, 0.9543, 0.9};
  for (int a = 0; a < 4; ++a) {
    for (int l = 0; l < 4; ++l) {
      const int time = kSpread.symbols[l].time;
      const double seconds = (time * 2192 + (time >= 14 ? 32 : 0)) / 2048.0 / 30e3;
      for (const int k : {0, 4, 11}) {
        Complex expected;
        for (const Tap& tap : channel.profile.taps) {
          expected +=
              tap.power * phasor(-(kSpread.symbols[l].first_subcarrier + k) * 30e3 * (tap.delay_ns + 500) * 1e-9);
        }
        expected *= antenna_row[a] * std::cyl_bessel_j(0, 2 * kPi * 900 * seconds) * phasor(300 * seconds);
        CHECK(std::abs(moments.at(a, l, k) - expected) < kCorrelationTolerance);
      }
    }
  }
}

TEST_CASE("a LOS ray gives the Rice law, and the statistics that receivers are told") {
  for (const AntennaCorrelation correlation : {AntennaCorrelation::low, AntennaCorrelation::medium}) {
    const Channel channel{named_profile("TDL-D", 100), 500, 3, correlation, -1, 2};
    const Moments moments = measure_fading(channel);
    const double scattered = 1 - channel.profile.los_power;
    CHECK(to_db(channel.profile.los_power / channel.profile.taps[0].power) == Approx(13.3));
    const boost::math::non_central_chi_squared rice(2, 2 * channel.profile.los_power / scattered);
    for (const double level : {0.2, 0.7, 1.0, 2.0}) {
      CHECK(test::count_fits(count_below(moments.powers, level), kDraws, cdf(rice, 2 * level / scattered)));
    }
    const ChannelStatistics statistics = channel_statistics(channel, kSpread.carrier);
    for (int n = 0; n < 3 * 48; n += 5) {
      const Complex expected =
          statistics.antenna_correlation(n / 48, 0) * element_correlation(statistics.correlation, kSpread, n % 48, 0);
      CHECK(std::abs(moments.correlation[n] - expected) < kCorrelationTolerance);
    }
  }
}

TEST_CASE("the fading goes on between the transmissions of a block, with Jakes' correlation") {
  const double doppler_hz = GENERATE(0, 10, 70, 400);
  const Channel channel{named_profile(GENERATE("TDLA30", "TDLD30")), doppler_hz};
  const Allocation slot = test::allocation_of({30, 51}, 12, {{0, 0}, {4, 0}, {9, 0}, {13, 0}});
  const std::vector<double> starts = {0, 120, 240};
  Fading fading(channel, slot, 15);
  fading.expect_transmissions(starts);
  std::vector<Grid> responses(3, Grid(1, 4, 12));
  std::array<Complex, 3> correlations{};  // of the last transmission's last symbol with the first symbol of each
  for (uint64_t batch = 0; batch < kFadingBatches / 4; ++batch) {
    for (const uint32_t n : {2, 0, 1}) {
      fading.draw({1, batch, 0, n});
      test::frequency_response(fading, slot, responses[n]);
    }
    for (int n = 0; n < 3 * kLanes; ++n)
      correlations[n % 3] +=
          responses[2].at(0, 3)[0].at(n / 3) * std::conj(responses[n % 3].at(0, 0)[0].at(n / 3)) * (4 / kDraws);
  }
  for (int n = 0; n < 3; ++n) {
    const double apart = starts[2] + slot.carrier.window_start(13) - starts[n] - slot.carrier.window_start(0);
    CHECK(std::abs(correlations[n] - channel_statistics(channel, slot.carrier).correlation(apart, 0)) <
          2 * kCorrelationTolerance);
  }
}
