#include "sim/studies/papr/amplifier_bench.h"

#include <fmt/core.h>

#include "dsp/roots.h"
#include "sequences/envelope.h"
#include "transmitters/waveform/amplifier.h"

namespace pucchsim {
namespace {

constexpr double kWeakestInputDb = -80;
constexpr double kInputStepDb = 0.005;

struct InputSums {
  Histogram power_db{kInputStepDb};
};

struct EmissionSums {
  ChannelEnergies channels;
  ErrorEnergies elements;

  void add(const ChannelEnergies& energies) {
    channels.below += energies.below;
    channels.wanted += energies.wanted;
    channels.above += energies.above;
  }
};

Estimate aclr_db_of(const std::vector<EmissionSums>& blocks) {
  RatioSums below;
  RatioSums above;
  for (const EmissionSums& block : blocks) {
    below.add(block.channels.below, block.channels.wanted);
    above.add(block.channels.above, block.channels.wanted);
  }
  const Estimate leakage = ratio_estimate(below.x > above.x ? below : above);
  return {-to_db(leakage.value), -to_db(leakage.high), -to_db(leakage.low)};
}

Estimate evm_percent_of(const std::vector<EmissionSums>& blocks) {
  RatioSums sums;
  for (const EmissionSums& block : blocks) sums.add(block.elements.error, block.elements.ideal);
  const Estimate error = ratio_estimate(sums);
  return {100 * std::sqrt(error.value), 100 * std::sqrt(error.low), 100 * std::sqrt(error.high)};
}

}  // namespace

template <typename Use>
void AmplifierBench::for_each_burst(const Occasion& occasion, const Use& use) const {
  const Amplifier& amplifier = setup_.amplifier;
  for (Burst sent : occasion) {
    std::erase_if(sent, [&](const OfdmSymbol& symbol) {
      const AmplifiedSymbols other = symbol.is_reference ? AmplifiedSymbols::data : AmplifiedSymbols::reference;
      return amplifier.symbols == other || symbol.is_silent();
    });
    if (sent.empty()) continue;
    use(sent, modulate_ofdm(setup_.carrier, sent, emission_nfft(setup_.carrier, channel_), amplifier.window));
  }
}

AmplifierBench::AmplifierBench(TrialRunner& runner)
    : runner_(runner),
      setup_(runner.setup()),
      channel_(radio_channel(setup_.carrier).value_or(RadioChannel())),
      input_db_{kInputStepDb} {
  const auto add = [&](InputSums& sums, const Occasion& occasion) {
    for_each_burst(occasion, [&](const Burst& sent, const TimeSignal& signal) {
      for (size_t l = 0; l < sent.size(); ++l) {
        for (const Complex sample : signal.useful(l)) sums.power_db.add(to_db(std::norm(sample)) - kWeakestInputDb);
      }
    });
  };
  for (const InputSums& block : runner_.run<InputSums>("input power", setup_.amplifier.trials, add)) {
    const std::vector<double>& counts = block.power_db.counts;
    for (size_t bin = 0; bin < counts.size(); ++bin) input_db_.add(bin * kInputStepDb, counts[bin]);
  }
}

Estimate AmplifierBench::floor_aclr_db() const {
  const auto add = [&](EmissionSums& sums, const Occasion& occasion) {
    for_each_burst(occasion, [&](const Burst& /*sent*/, const TimeSignal& signal) {
      sums.add(measure_channels(setup_.carrier, channel_, signal));
    });
  };
  return aclr_db_of(runner_.run<EmissionSums>("ACLR floor", setup_.amplifier.trials, add));
}

OperatingPoint AmplifierBench::measure(double backoff_db) const {
  const double drive = drive_for(backoff_db);
  const std::vector<double> window = fdss_window(kSubcarriersPerPrb * setup_.signal.prbs, setup_.signal.fdss);
  const auto add = [&](EmissionSums& sums, const Occasion& occasion) {
    for_each_burst(occasion, [&](const Burst& sent, TimeSignal signal) {
      amplify(setup_.amplifier, drive, signal.samples);
      sums.add(measure_channels(setup_.carrier, channel_, signal));
      const ErrorEnergies energies = measure_error(setup_.carrier, sent, window, signal);
      sums.elements.error += energies.error;
      sums.elements.ideal += energies.ideal;
    });
  };
  const std::vector<EmissionSums> blocks =
      runner_.run<EmissionSums>(fmt::format("back-off {:.2f} dB", backoff_db), setup_.amplifier.trials, add);
  const double input_power = mean_output_power({.model = AmplifierModel::linear}, drive);
  return {backoff_db, -to_db(input_power), aclr_db_of(blocks), evm_percent_of(blocks)};
}

double AmplifierBench::mean_output_power(const Amplifier& amplifier, double drive) const {
  const double next = from_db(kInputStepDb);
  double power = drive * from_db(kWeakestInputDb);
  double sum = 0;
  double samples = 0;
  for (const double count : input_db_.counts) {
    const double gain = count > 0 ? compression(amplifier, power) : 0;
    sum += count * power * gain * gain;
    samples += count;
    power *= next;
  }
  return sum / samples;
}

/// The output power rises with the drive.
double AmplifierBench::drive_for(double backoff_db) const {
  const auto shortfall_db = [&](double drive_db) {
    return -backoff_db - to_db(mean_output_power(setup_.amplifier, from_db(drive_db)));
  };
  return from_db(falling_root(shortfall_db, -60, 120, 1e-5));
}

}  // namespace pucchsim
