#include <catch2/catch.hpp>

#include "made_grids.h"
#include "receivers/estimation/noise_estimator.h"
#include "receivers/estimation/offset_estimator.h"
#include "receivers/estimation/prior.h"
#include "support/statistics.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// The mean of |estimate - channel|^2 over all elements and trials.
double estimation_error(const ReceiverConfig& config, const Grid& channel, float noise_power, int batches = 1) {
  const Grid references = references_of(config);
  const Grid sent = sent_through(config, channel);
  ChannelEstimator estimator(config);
  estimator.prepare(references.plane(0));
  Grid estimate = channel;
  double sum = 0;
  for (int batch = 0; batch < batches; ++batch) {
    estimator.estimate(with_noise(sent, noise_power, batch), all_lanes(noise_power), estimate);
    for (const float error : simd::distance(estimate.all(), channel.all())) sum += error;
  }
  return sum / (batches * kLanes * channel.all().size());
}

}  // namespace

TEST_CASE("without noise, each estimator returns a channel within its model") {
  ReceiverConfig config = phase_keyed("coherent", 6, 2);
  const Grid on_samples = sum_of(one_path(config), 0.5F, one_path(config, 1.0 / 12, 0, 0.7));
  const Grid in_prefix = sum_of(one_path(config), 0.5F, one_path(config, 0.04, 0, 0.7));
  config.settings.estimator = EstimatorType::ls;
  CHECK(estimation_error(config, one_path(config, 0.37), 0) < 1e-12);
  config.settings.estimator = EstimatorType::dft;
  CHECK(estimation_error(config, on_samples, 0) < 1e-12);
  CHECK(estimation_error(config, one_path(config, 5.0 / 12), 0) == Approx(1));
  config.settings.estimator = EstimatorType::lmmse;
  CHECK(estimation_error(config, in_prefix, 1e-7F) < 1e-5);
}

TEST_CASE("in noise, each estimator keeps the share of it that its dimensions have") {
  ReceiverConfig config = phase_keyed("coherent", 6, 2);
  constexpr int kBatches = 100;
  const auto fits = [&](int dimensions, double expected) {
    const double deviation = 1 / std::sqrt(kBatches * kLanes * 2.0 * dimensions);
    return estimation_error(config, one_path(config), 2, kBatches) == Approx(expected).epsilon(kSigmas * deviation);
  };
  config.settings.estimator = EstimatorType::ls;
  CHECK(fits(12, 2.0 / 3));
  config.settings.estimator = EstimatorType::dft;
  CHECK(fits(3, 2.0 / 3 * 3 / 12));
  config.settings.estimator = EstimatorType::lmmse;
  config.settings.prior = Prior::channel;  // flat, so there is one gain to find from 36 pilots
  CHECK(fits(1, 2.0 / (36 + 2)));
}

TEST_CASE("straight lines in time follow a channel that changes in a straight line") {
  ReceiverConfig config = phase_keyed("coherent", 7, 1);
  config.settings.estimator = EstimatorType::ls;
  const Grid channel = grid_of(1, config.allocation, [](int, int l, int, int) { return Complex(1, 0.1 * l); });
  CHECK(estimation_error(config, channel, 0) == Approx(0.04).epsilon(1e-4));  // the variance of 0.1 l
  config.settings.time_interpolation = TimeInterpolation::linear;
  CHECK(estimation_error(config, channel, 0) < 1e-12);
}

TEST_CASE("the noise estimate is unbiased, whatever the channel within the prefix") {
  const ReceiverConfig config = phase_keyed("coherent", 8, 2);
  const Grid references = references_of(config);
  const Grid sent = sent_through(config, one_path(config, 0.05, 0.1));
  NoiseEstimator estimator(config);
  estimator.prepare(references.plane(0));
  constexpr int kBatches = 100;
  double mean = 0;
  for (int batch = 0; batch < kBatches; ++batch) {
    for (const float power : estimator.measure(with_noise(sent, 0.1F, batch))) mean += power / (kBatches * kLanes);
  }
  CHECK(mean == Approx(0.1).epsilon(kSigmas / std::sqrt(kBatches * kLanes * 96 * estimator.kept_share())));
}

TEST_CASE("the noise power from the energy of the fit is that of its residual, at any SNR") {
  ReceiverConfig config = phase_keyed("coherent", 4, 2);
  config.allocation.subcarriers = GENERATE(12, 72, 1500);
  config.allocation.pilot_spacing = GENERATE(1, 2, 3);
  config.allocation.pilot_offset = config.allocation.pilot_spacing - 1;
  if (config.allocation.pilot_spacing == 3) {  // data between the pilots, as in format 2
    for (Allocation::Symbol& symbol : config.allocation.symbols) symbol.has_data = true;
  }
  const Grid references = references_of(config);
  const Grid sent = sent_through(config, one_path(config, 0.02));
  NoiseEstimator estimator(config);
  estimator.prepare(references.plane(0));
  for (const float noise_power : {10.F, 0.1F, 2e-3F, 1e-3F, 1e-6F}) {
    Grid received = sent;
    for (size_t n = 0; n < received.all().size(); ++n) {
      if (!config.allocation.is_pilot_subcarrier(n % received.subcarriers())) received.all()[n] = {};
    }
    received = with_noise(received, noise_power, 0);
    const RealLanes quick = estimator.measure_power(received);
    const RealLanes exact = estimator.measure(received);
    for (int i = 0; i < kLanes; ++i) CHECK(quick[i] == Approx(exact[i]).epsilon(0.005).scale(0));
  }
}

TEST_CASE("the modes of a wide allocation hold the generic prior, and are mirrored on the pilots of any comb") {
  ReceiverConfig config = config_of("coherent", 1, 1);
  config.allocation.subcarriers = 1200;
  config.allocation.pilot_run = GENERATE(1, 2);
  config.allocation.pilot_spacing = config.allocation.pilot_run == 1 ? 2 : 6;
  config.allocation.pilot_offset = GENERATE(0, 1) * (config.allocation.pilot_spacing - config.allocation.pilot_run);
  const ComplexMatrix modes = pilot_modes(config, Prior::generic)->prior;
  const ComplexMatrix plain = frequency_prior(config, Prior::generic);
  for (const auto& [a, b] : {std::pair(0, 0), {0, 7}, {1199, 1190}, {600, 300}}) {
    const auto correlation = [a = a, b = b](const ComplexMatrix& factor) {
      Complex sum;
      for (int mode = 0; mode < factor.columns(); ++mode) sum += factor(a, mode) * std::conj(factor(b, mode));
      return sum;
    };
    CHECK(std::abs(correlation(modes) - correlation(plain)) < 1200 * prior_tail(config.payload));
  }
  const ComplexMatrix seen = on_pilots(modes, config.allocation);
  const std::vector<double> whole = column_powers(seen);
  const std::vector<double> half = column_powers(mirrored_upper_half(seen));
  for (int mode = 0; mode < whole.size(); ++mode) CHECK(whole[mode] - 2 * half[mode] < 1e-9 * whole[0]);
}

TEST_CASE("the timing estimator takes a delay out to a sixteenth of a sample") {
  ReceiverConfig config = shift_keyed("coherent", 2, 2);
  config.settings.timing = Timing::estimate;
  const Grid references = references_of(config);
  const Grid on_time = sent_through(config, one_path(config));
  Grid aligned = sent_through(config, one_path(config, GENERATE(-0.01, 0.033, 0.07)));
  OffsetEstimator(config).estimate(references, aligned).remove(config.allocation, aligned, aligned);
  const ComplexLanes match = simd::dot(on_time.all(), aligned.all());
  for (int i = 0; i < kLanes; ++i) CHECK(std::abs(match.at(i)) / 48 >= sinc(1.0 / 16));
}

TEST_CASE("a frequency offset is taken out to within a degree, alone or with a delay") {
  ReceiverConfig config = phase_keyed("coherent", 14, 2);
  config.settings.frequency_window_hz = {-1500, 1500};
  config.settings.timing = GENERATE(Timing::none, Timing::estimate);
  const double delay = config.settings.timing == Timing::estimate ? 0.04 : 0;
  const Grid on_time = sent_through(config, one_path(config));
  Grid aligned = sent_through(config, one_path(config, delay, GENERATE(-1490, 0, 333, 700) / 15e3));
  OffsetEstimator(config).estimate(references_of(config), aligned).remove(config.allocation, aligned, aligned);
  const ComplexLanes first = simd::dot(on_time.at(0, 0), aligned.at(0, 0));
  const ComplexLanes last = simd::dot(on_time.at(0, 13), aligned.at(0, 13));
  for (int i = 0; i < kLanes; ++i) {
    CHECK(std::abs(std::arg(last.at(i) / first.at(i))) < kPi / 180);
    CHECK(std::abs(last.at(i)) / 12 >= sinc(1.0 / 16));
  }
}
