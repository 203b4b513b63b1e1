#include "transmitters/waveform/amplifier.h"

#include "papr/study_support.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// Random QPSK on all of a 5 MHz channel, which is close to Gaussian noise.
AmplifierStudy cp_ofdm_study(const std::string& amplifier, int trials = 64) {
  return present(study("carrier: {prbs: 25}\nsignal: {type: pusch, waveform: cp-ofdm, prbs: 25, symbols: 4}\n"
                       "papr: {trials: 16}\namplifier: {saturation_dbm: 26, symbols: data, trials: " +
                       std::to_string(trials) + ", " + amplifier + "}")
                     .amplifier);
}

/// The ACLR of independent subcarriers, from the spectrum of a raised-cosine pulse. Frequencies are in subcarriers.
double pulse_aclr_db(double window) {
  const double overlap = window * kPrefixShare;
  const auto energy_around = [&](double centre) {
    constexpr int kSteps = 8;
    double sum = 0;
    for (int step = 0; step < 301 * kSteps; ++step) {
      for (int k = -150; k < 150; ++k) {
        const double f = centre - 150.5 + (step + 0.5) / kSteps - k;
        const double x = 2 * overlap * f;
        // The side lobes of a sharp edge reach far enough to fold: 2048 samples give Dirichlet's kernel, not the sinc.
        const double edges = window == 0 ? 1 / sinc(f / 2048) : std::cos(kPi * x / 2) / (1 - x * x);
        sum += std::norm(sinc((1 + kPrefixShare) * f) * edges);
      }
    }
    return sum;
  };
  return to_db(energy_around(0) / energy_around(-5000 / 15.0));
}

}  // namespace

TEST_CASE("Rapp's law holds from far below to far above saturation") {
  for (const double p : {0.5, 2.0, 3.0, 100.0}) {
    const Amplifier rapp{.model = AmplifierModel::rapp, .smoothness = p};
    for (const double x : {0.0, 0.01, 0.7, 1.0, 1.3, 20.0}) {
      CHECK(compression(rapp, x * x) == Approx(std::pow(1 + std::pow(x, 2 * p), -0.5 / p)).epsilon(1e-6));
    }
    CHECK(1e8 * compression(rapp, 1e16) == Approx(1));
  }
}

TEST_CASE("the ACLR filters of TS 38.101-1") {
  CHECK(present(radio_channel({30, 51})).spacing_hz == 20e6);
  CHECK(present(radio_channel({30, 51})).filter_hz == 19.095e6);
  CHECK(present(radio_channel({60, 135})).filter_hz == 98.31e6);
  CHECK(present(radio_channel({15, 100})).prbs == 106);
  CHECK_FALSE(radio_channel({15, 271}));
  CHECK_FALSE(radio_channel({120, 66}));
}

TEST_CASE("a linear amplifier leaves ACLR at the floor that the pulse shape gives", "[slow]") {
  const double window = GENERATE(0.0, 0.5);
  const AmplifierStudy linear =
      cp_ofdm_study("model: linear, backoff_db: [1, 9], window: " + std::to_string(window), 1000);
  CHECK(linear.floor_aclr_db.value == Approx(pulse_aclr_db(window)).margin(noise_of(linear.floor_aclr_db)));
  for (const OperatingPoint& point : linear.points) {
    CHECK(point.aclr_db.value == Approx(linear.floor_aclr_db.value).epsilon(1e-9));
    CHECK(point.evm_percent.high == 0);
    CHECK(point.input_backoff_db == Approx(point.backoff_db).margin(1e-3));
  }
  CHECK(present(linear.for_both_db()).high == kLeastBackoffDb);
}

TEST_CASE("a limit above the floor is never met") {
  CHECK_FALSE(cp_ofdm_study("model: linear, backoff_db: 5, window: 0, aclr_limit_db: 50").for_both_db());
}

TEST_CASE("a hard limiter on Gaussian samples has the output power of the closed form") {
  const OperatingPoint point = cp_ofdm_study("model: rapp, smoothness: 100, backoff_db: 3").points.front();
  const double input = from_db(-point.input_backoff_db);
  // 64 x 3 x 300 independent samples give the mean power to 0.01 dB.
  CHECK(-to_db(input * (1 - std::exp(-1 / input))) == Approx(3).margin(kSigmas * 0.01));
}

TEST_CASE("the required back-off meets the limit, whatever points are listed") {
  const AmplifierStudy coarse = cp_ofdm_study("model: rapp, backoff_db: 1");
  const double for_aclr_db = present(coarse.required_db.at(Limit::aclr)).value;
  const double for_evm_db = present(coarse.required_db.at(Limit::evm)).value;
  const AmplifierStudy exact = cp_ofdm_study("model: rapp, backoff_db: [" + std::to_string(for_aclr_db) + ", " +
                                             std::to_string(for_evm_db) + "]");
  CHECK(exact.points[0].aclr_db.value == Approx(30).margin(0.01));
  CHECK(exact.points[1].evm_percent.value == Approx(17.5).margin(0.02));
  CHECK(present(exact.required_db.at(Limit::aclr)).value == Approx(for_aclr_db).margin(0.005));
}
