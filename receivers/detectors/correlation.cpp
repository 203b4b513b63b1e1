// The correlation receiver knows nothing of the channel. With the waveform x of a hypothesis, it adds the energies
//     E(x) = sum over antennas a and groups G of symbols of  |sum_{n in G} conj(x(n)) y(a, n)|^2 / |G|
// and takes the hypothesis with the most. Its detection metric is
//     max E(x) / sum |y|^2   with the noise estimated,   or   max E(x) / noise power   with the noise known.
// With a search window, the maximum is also over the delays and frequency offsets that x may have.
#include "coding/uci/reed_muller.h"
#include "receivers/detectors/detectors.h"
#include "receivers/detectors/false_alarms.h"
#include "text/conflict.h"

namespace pucchsim {
namespace correlation {
namespace {

/// The symbols that are added coherently: each window, or each symbol alone.
Correlator::Groups coherent_groups(const ReceiverConfig& config) {
  if (config.settings.coherent_symbols) return config.allocation.windows;
  Correlator::Groups groups(config.allocation.symbol_count());
  for (int l = 0; l < groups.size(); ++l) groups[l] = {l, 1};
  return groups;
}

bool searches(const ReceiverSettings& settings) {
  return settings.delay_window_us || settings.frequency_window_hz;
}

class CorrelationReceiver : public Receiver {
 public:
  explicit CorrelationReceiver(const ReceiverConfig& config)
      : Receiver(config), correlator_(square_law_correlator(config)) {}

  void prepare(const References& references) override { references_ = &references.own; }
  const Decision& receive(const Observation& observation) override { return decide(observation); }

 private:
  PUCCHSIM_WIDE const Decision& decide(const Observation& observation) {
    const Correlator::Match match = correlator_.best_match(*references_, *observation.grid);
    decision_.bits.words[0] = match.payload;
    decision_.metric = detection_metric(match.energy, observation.noise_power, [&] {
      return simd::energy(observation.grid->all()) + observation.other_energy;
    });
    return decision_;
  }

  Correlator correlator_;
  const Grid* references_ = nullptr;
};

void check(const ReceiverConfig& config) {
  if (config.payload.is_coded_uci()) {
    require(config.payload.bits <= kMaxReedMullerBits, "receiver.type",
            "correlation tries every codeword, which it can for up to {} bits, not {}. Allowed: coherent",
            kMaxReedMullerBits, config.payload.bits);
    return require(config.settings.coherent_symbols, "receiver.coherent_symbols",
                   "false loses the bits, which lie in the phase against the DMRS. Allowed: true");
  }
  require(!config.codebook.empty(), "receiver.type", "data needs a channel estimate. Allowed: coherent");
  require(config.settings.coherent_symbols || config.allocation.data_symbol_count() == config.allocation.symbol_count(),
          "receiver.coherent_symbols", "false loses the bits, which lie in the phase between symbols. Allowed: true");
  check_frequency_window(config);
  require(config.settings.coherent_symbols || !config.settings.frequency_window_hz, "receiver.frequency_window_hz",
          "a frequency shows only between symbols that are added coherently; set receiver.coherent_symbols: true");
}

std::vector<double> exact_thresholds(const ReceiverConfig& config, const std::vector<double>& probabilities) {
  const Codebook& codebook = config.codebook;
  const bool orthogonal = codebook.shifts_flat_sequence && codebook.waveforms() == codebook.size();
  if (!orthogonal || searches(config.settings)) return {};
  const int elements = config.allocation.elements() + config.settings.idle_elements(config.allocation);
  return orthogonal_thresholds(probabilities, codebook.size(), config.antennas * coherent_groups(config).size(),
                               config.antennas * elements, config.settings.noise);
}

}  // namespace
}  // namespace correlation

Correlator square_law_correlator(const ReceiverConfig& config) {
  return {
      config, correlation::coherent_groups(config),
      FilterBank::searched(search_delays(delay_window_us(config), config.allocation), config.allocation.subcarriers),
      search_frequencies(config)};
}

ReceiverType correlation_receiver() {
  ReceiverType type;
  type.name = "correlation";
  type.keys = {"receiver.idle_prbs", "receiver.delay_window_us", "receiver.frequency_window_hz",
               "receiver.coherent_symbols"};
  type.traits = [](const ReceiverSettings& settings) {
    return ReceiverTraits{.needs_noise_power = settings.noise == NoisePower::known,
                          .metric_is_share = settings.noise == NoisePower::estimated};
  };
  type.check = correlation::check;
  type.make = [](const ReceiverConfig& config) -> std::unique_ptr<Receiver> {
    if (config.payload.is_coded()) return codeword_correlator(config);
    return std::make_unique<correlation::CorrelationReceiver>(config);
  };
  type.reads_projections = [](const ReceiverConfig& config) { return !config.settings.frequency_window_hz; };
  type.make_projected = projected_correlation;
  type.exact_thresholds = correlation::exact_thresholds;
  type.square_law_groups = [](const ReceiverConfig& config) {
    return correlation::searches(config.settings) ? Correlator::Groups() : correlation::coherent_groups(config);
  };
  return type;
}

}  // namespace pucchsim
