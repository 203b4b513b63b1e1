// The coherent receiver estimates the channel from the pilots (front_end.h) and combines the antennas. It then takes
// the nearest hypothesis of the codebook. For coded UCI see list.cpp, and for PUSCH data.cpp.
//
// Whether anything was sent is decided apart from that, on pilots and data together, by the energy that the generic
// prior finds in each window. So the estimators share one DTX threshold, and their curves differ by estimation alone.
// A learned prior has seen every symbol too, and detects by its own evidence.
#include "receivers/detectors/detectors.h"
#include "receivers/estimation/prior.h"
#include "receivers/front_end.h"
#include "text/conflict.h"

namespace pucchsim {
namespace {

class CoherentReceiver : public Receiver {
 public:
  explicit CoherentReceiver(const ReceiverConfig& config)
      : Receiver(config),
        allocation_(config.allocation),
        has_threshold_(config.settings.has_threshold()),
        is_share_(traits_of(config.settings).metric_is_share),
        candidates_(candidates_of(config.codebook)),
        front_end_(config),
        correlator_(prior_correlator(config)),
        combined_(allocation_.subcarriers),
        biases_(config.codebook.waveforms()),
        matches_(biases_) {
    if (config.codebook.waveforms() > 1 && allocation_.data_symbol_count() < allocation_.symbol_count()) {
      resources_.resize(1 << config.payload.size());
      for (const Hypothesis& hypothesis : config.codebook.hypotheses)
        resources_[hypothesis.payload] = hypothesis.waveform;
      pilots_ = Grid(1, allocation_.symbol_count(), allocation_.subcarriers);
    }
  }

  void prepare(const References& references) override {
    references_ = &references.own;
    front_end_.prepare(references);
  }

  const Decision& receive(const Observation& observation) override {
    const Grid& received = front_end_.condition(observation);
    if (has_threshold_ || front_end_.learned() != nullptr) {
      decision_.metric = front_end_.learned() != nullptr
                             ? front_end_.learned()->share
                             : detection_metric(correlator_.best_match(*references_, received).energy,
                                                is_share_ ? std::nullopt : observation.noise_power,
                                                [&] { return front_end_.energy() + observation.other_energy; });
      if (!any_above(decision_.metric, observation.floor)) return decision_;
    }
    if (!resources_.empty()) choose_resource(received);
    const FrontEnd::Estimate estimate = front_end_.estimate(observation);
    match_waveforms(received, estimate.channel);
    decision_.bits.words[0] = simd::best_of(candidates_, biases_, matches_).label;
    decision_.estimate = &estimate.as_arrived;
    return decision_;
  }

 private:
  /// Where the waveforms differ in their pilots, the one with most energy is taken before its channel is estimated.
  void choose_resource(const Grid& received) {
    const WordLanes payloads = correlator_.best_match(*references_, received).payload;
    resource_ = each_lane([&](int i) { return resources_[payloads[i]]; });
    select_planes(*references_, resource_, 0, pilots_.all());
    front_end_.use_pilots(pilots_.all());
  }

  /// The nearest hypothesis has the largest 2 Re(conj(h x) y) - |h x|^2 over the data symbols.
  PUCCHSIM_WIDE void match_waveforms(const Grid& received, const Grid& estimate) {
    const int waveforms = references_->planes();
    clear(matches_);
    for (int l = 0; l < allocation_.symbol_count(); ++l) {
      if (!allocation_.symbols[l].has_data) continue;
      for (int a = 0; a < received.planes(); ++a)
        (a == 0 ? simd::conj_multiply : simd::conj_multiply_add)(estimate.at(a, l), received.at(a, l), combined_);
      for (int w = 0; w < waveforms; ++w) matches_[w] = matches_[w] + simd::dot(references_->at(w, l), combined_);
      if (waveforms == 1 || allocation_.pilot_symbol_count() > 0) continue;
      // Only different sequences, which have no pilots in common, can differ in energy.
      for (int w = 0; w < waveforms; ++w) {
        for (int a = 0; a < received.planes(); ++a) {
          simd::multiply(references_->at(w, l), estimate.at(a, l), combined_);
          matches_[w].re = matches_[w].re - simd::energy(combined_) * 0.5F;
        }
      }
    }
    for (int w = 0; !resources_.empty() && w < waveforms; ++w)
      biases_[w].re = each_lane([&](int i) { return resource_[i] == w ? 0.F : -1e30F; });
  }

  Allocation allocation_;
  bool has_threshold_;
  bool is_share_;
  std::vector<simd::Candidate> candidates_;
  std::vector<int> resources_;  ///< the waveform of each payload, if the pilots depend on it
  FrontEnd front_end_;
  Correlator correlator_;
  const Grid* references_ = nullptr;
  ElementBuffer combined_;
  IntLanes resource_{};
  Grid pilots_;
  ElementBuffer biases_;
  ElementBuffer matches_;
};

/// The sums over each window's pilots and data are enough, unless it follows or searches anything within the window.
bool averages_windows(const ReceiverConfig& config) {
  const ReceiverSettings& settings = config.settings;
  return config.codebook.waveforms() == 1 && config.allocation.data_symbol_count() < config.allocation.symbol_count() &&
         settings.estimator != EstimatorType::ideal && settings.time_interpolation == TimeInterpolation::average &&
         settings.combiner == Combiner::mrc && settings.timing == Timing::none && !settings.frequency_window_hz &&
         settings.prior != Prior::learned;
}

void check_coherent(const ReceiverConfig& config) {
  const ReceiverSettings& settings = config.settings;
  require(config.allocation.pilot_symbol_count() > 0 || settings.estimator == EstimatorType::ideal, "receiver.type",
          "coherent has no pilots with selection: sequence. Allowed: correlation, optimum, or estimator: ideal");
  require(settings.time_interpolation != TimeInterpolation::wiener || settings.prior != Prior::generic ||
              (config.payload.is_coded() && settings.estimator == EstimatorType::lmmse),
          "receiver.time_interpolation",
          "wiener needs estimator: lmmse with prior: channel or learned. Allowed: average, linear");
  check_frequency_window(config);
}

}  // namespace

std::vector<simd::Candidate> candidates_of(const Codebook& codebook) {
  std::vector<simd::Candidate> candidates;
  for (const Hypothesis& hypothesis : codebook.hypotheses)
    candidates.push_back({hypothesis.waveform, std::complex<float>(hypothesis.symbol), hypothesis.payload});
  return candidates;
}

Correlator prior_correlator(const ReceiverConfig& config) {
  return {config, config.allocation.windows, FilterBank::added(detection_filters(config))};
}

ReceiverType coherent_receiver() {
  ReceiverType type;
  type.name = "coherent";
  type.keys = {
      "receiver.estimator", "receiver.combiner",           "receiver.idle_prbs",           "receiver.prior",
      "receiver.timing",    "receiver.time_interpolation", "receiver.frequency_window_hz", "receiver.list_size"};
  type.traits = [](const ReceiverSettings& settings) {
    return ReceiverTraits{.needs_channel_statistics = settings.prior == Prior::channel,
                          .needs_true_channel = settings.estimator == EstimatorType::ideal,
                          .needs_noise_power = settings.noise == NoisePower::known,
                          .gives_estimate = true,
                          .metric_is_share = settings.noise == NoisePower::estimated ||
                                             settings.combiner == Combiner::irc || settings.prior == Prior::learned};
  };
  type.check = check_coherent;
  type.make = [](const ReceiverConfig& config) -> std::unique_ptr<Receiver> {
    if (!config.payload.is_control) return data_receiver(config);
    if (config.payload.is_coded())
      return (config.settings.prior == Prior::learned ? learned_list_receiver : list_receiver)(config);
    return std::make_unique<CoherentReceiver>(config);
  };
  type.reads_projections = averages_windows;
  type.make_projected = projected_coherent;
  type.for_detection = [](ReceiverSettings settings) {
    settings.detects_only = true;
    settings.estimator = EstimatorType::ls;
    if (settings.prior == Prior::channel) settings.prior = Prior::generic;
    settings.time_interpolation = TimeInterpolation::average;
    return settings;
  };
  return type;
}

}  // namespace pucchsim
