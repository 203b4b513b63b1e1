// The coherent receiver estimates the channel from the pilots and combines the antennas. It then takes the nearest
// hypothesis of the codebook; for data, which has none, see equaliser.h, and for coded UCI coded/list_receiver.cpp.
//
// Whether anything was sent is decided apart from that, on pilots and data together, by the energy that the generic
// prior finds in each hop. So the estimators share one DTX threshold, and their curves differ by estimation alone.
#include "receivers/detectors/detectors.h"
#include "receivers/front_end.h"
#include "receivers/combining/waveform_residual.h"
#include "receivers/combining/equaliser.h"
#include "receivers/projected/modal_estimator.h"
#include "receivers/estimation/prior.h"
#include "text/conflict.h"

namespace pucchsim {
namespace {

/// The prior's strongest modes, with norm 1. What the best hypothesis leaves outside them is noise.
constexpr int kSignalModes = 4;

ComplexMatrix signal_subspace(const ReceiverConfig& config) {
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  return {kSignalModes, prior.rows(),
          [&](int mode, int k) { return std::conj(prior(k, mode)) / std::sqrt(powers[mode]); }};
}

bool needs_noise_estimate(const ReceiverSettings& settings) {
  return settings.estimator == EstimatorType::lmmse && settings.noise == NoisePower::estimated;
}

/// Format 0 has too few pilots to measure the noise on.
bool pilots_show_noise(const ReceiverConfig& config) {
  return needs_noise_estimate(config.settings) && config.allocation.pilot_spacing == 1;
}

class CoherentReceiver : public Receiver {
 public:
  explicit CoherentReceiver(const ReceiverConfig& config)
      : Receiver(config),
        config_(config),
        front_end_(config, pilots_show_noise(config)),
        correlator_(config, allocation_.hops, FilterBank::added(detection_filters(config))),
        combined_(allocation_.subcarriers),
        biases_(config.codebook.waveforms()),
        matches_(biases_) {
    for (const Hypothesis& hypothesis : config.codebook.hypotheses) {
      candidates_.push_back({hypothesis.waveform, std::complex<float>(hypothesis.symbol), hypothesis.payload});
    }
    if (config.codebook.waveforms() > 1 && allocation_.data_symbol_count() < allocation_.symbol_count()) {
      resources_.resize(1 << config.payload.size());
      for (const Hypothesis& hypothesis : config.codebook.hypotheses)
        resources_[hypothesis.payload] = hypothesis.waveform;
      pilots_ = Grid(1, allocation_.symbol_count(), allocation_.subcarriers);
    }
    if (settings_.combiner == Combiner::irc) irc_.emplace(config);
    if (needs_noise_estimate(settings_) && !pilots_show_noise(config)) {
      subspace_.emplace(config, allocation_.hops, FilterBank::added(signal_subspace(config)));
    }
  }

  void prepare(const Grid& references) override {
    references_ = &references;
    front_end_.prepare(references);
    if (irc_) irc_->prepare(references);
  }

  const Decision& receive(const Observation& observation) override { return receive_above(observation, -HUGE_VALF); }

  const Decision& receive_above(const Observation& observation, float floor) override {
    const Grid* aligned = modal_ ? nullptr : &front_end_.align(*observation.grid);
    const Grid* received = irc_ ? &irc_->reject(*aligned) : aligned;
    if (settings_.has_threshold()) {
      decision_.metric = metric_of(received, observation);
      if (!any_above(decision_.metric, floor)) return decision_;
    }
    if (modal_) {
      matches_[0] = modal_->match(observation.projections, noise_power(aligned, observation));
    } else {
      if (!resources_.empty()) choose_resource(*received);
      const Grid& estimate = front_end_.estimate(observation, *aligned, noise_power(aligned, observation));
      match_waveforms(*received, irc_ ? irc_->follow(estimate) : estimate);
    }
    decision_.bits.words[0] = simd::best_of(candidates_, biases_, matches_).label;
    return decision_;
  }

  const Grid* channel_estimate() const override { return &front_end_.channel_estimate(); }

  Reading read_projections() override {
    modal_.emplace(config_, pilots_show_noise(config_));
    Reading reading = correlator_.read_projections(modal_->filters());
    reading.noise_shares = modal_->noise_shares();
    return reading;
  }

  ConstRows projected_estimate() const override { return modal_->estimate(); }

 private:
  /// Where the waveforms differ in their pilots, the one with most energy is taken before its channel is estimated.
  void choose_resource(const Grid& received) {
    const WordLanes payloads = correlator_.best_match(*references_, received).payload;
    resource_ = each_lane([&](int i) { return resources_[payloads[i]]; });
    for (int l = 0; l < pilots_.symbols(); ++l) select_layers(*references_, resource_, l, pilots_.at(0, l));
    front_end_.use_pilots(pilots_.all());
  }

  /// Of the grid, or without one of the projections.
  RealLanes metric_of(const Grid* received, const Observation& observation) {
    const ConstRows rows = received != nullptr ? received->all() : observation.projections;
    const RealLanes energy =
        (received != nullptr ? correlator_.best_match(*references_, *received) : correlator_.best_match(rows)).energy;
    if (observation.noise_power && !irc_) return energy * (1 / *observation.noise_power);
    return energy_share(energy, simd::energy(rows) + observation.other_energy);
  }

  RealLanes noise_power(const Grid* grid, const Observation& observation) {
    if (!needs_noise_estimate(settings_)) return all_lanes(observation.noise_power.value_or(0));
    if (modal_) return modal_->measure_noise(observation);
    const Grid& aligned = *grid;
    if (!subspace_) return front_end_.noise().measure_power(aligned);
    const RealLanes total = simd::energy(aligned.all());
    const RealLanes rest = total - subspace_->best_match(*references_, aligned).energy;
    return at_least(rest, total * 1e-4F) *
           (1.F / (aligned.all().size() - kSignalModes * aligned.layers() * allocation_.hops.size()));
  }

  /// The nearest hypothesis has the largest 2 Re(conj(h x) y) - |h x|^2 over the data symbols.
  void match_waveforms(const Grid& received, const Grid& estimate) {
    const int waveforms = references_->layers();
    clear(matches_);
    for (int l = 0; l < allocation_.symbol_count(); ++l) {
      if (!allocation_.symbols[l].has_data) continue;
      clear(combined_);
      for (int a = 0; a < received.layers(); ++a)
        simd::conj_multiply_add(estimate.at(a, l), received.at(a, l), combined_);
      for (int w = 0; w < waveforms; ++w) matches_[w] = matches_[w] + simd::dot(references_->at(w, l), combined_);
      if (allocation_.pilot_symbol_count() > 0 || waveforms == 1) continue;
      // Only different sequences, which have no pilots in common, can differ in energy.
      for (int w = 0; w < waveforms; ++w) {
        for (int a = 0; a < received.layers(); ++a) {
          simd::multiply(references_->at(w, l), estimate.at(a, l), combined_);
          matches_[w].re = matches_[w].re - simd::energy(combined_) * 0.5F;
        }
      }
    }
    for (int w = 0; !resources_.empty() && w < waveforms; ++w)
      biases_[w].re = each_lane([&](int i) { return resource_[i] == w ? 0.F : -1e30F; });
  }

  ReceiverConfig config_;
  const ReceiverSettings& settings_ = config_.settings;
  const Allocation& allocation_ = config_.allocation;
  std::vector<simd::Candidate> candidates_;
  std::vector<int> resources_;  ///< the waveform of each payload, if the pilots depend on it
  CoherentFrontEnd front_end_;
  Correlator correlator_;
  std::optional<Correlator> subspace_;  ///< finds what is not noise, where the pilots cannot
  std::optional<ControlIrc> irc_;
  std::optional<ModalEstimator> modal_;  ///< in place of the front end, for projections

  const Grid* references_ = nullptr;
  RowBuffer combined_;
  IntLanes resource_{};
  Grid pilots_;
  RowBuffer biases_;
  RowBuffer matches_;
};

/// The sums over each hop's pilots and data are enough, unless it follows or searches anything within the hop.
bool averages_hops(const ReceiverConfig& config) {
  const ReceiverSettings& settings = config.settings;
  return config.codebook.waveforms() == 1 && config.allocation.data_symbol_count() < config.allocation.symbol_count() &&
         settings.estimator != EstimatorType::ideal && settings.time_interpolation == TimeInterpolation::average &&
         settings.combiner == Combiner::mrc && settings.timing == Timing::none && !settings.frequency_window_hz;
}

void check_coherent(const ReceiverConfig& config) {
  const ReceiverSettings& settings = config.settings;
  require(config.allocation.pilot_symbol_count() > 0 || settings.estimator == EstimatorType::ideal, "receiver.type",
          "coherent has no pilots with selection: sequence. Allowed: correlation, optimum, or estimator: ideal");
  require(settings.time_interpolation != TimeInterpolation::wiener || settings.prior == Prior::channel ||
              (config.payload.is_coded() && settings.estimator == EstimatorType::lmmse),
          "receiver.time_interpolation", "wiener needs estimator: lmmse with prior: channel. Allowed: average, linear");
  check_frequency_window(config);
}

}  // namespace

ReceiverType coherent_receiver() {
  ReceiverType type;
  type.name = "coherent";
  type.keys = {
      "receiver.estimator", "receiver.combiner",           "receiver.idle_prbs",           "receiver.prior",
      "receiver.timing",    "receiver.time_interpolation", "receiver.frequency_window_hz", "receiver.list_size"};
  type.traits = [](const ReceiverSettings& settings) {
    return ReceiverTraits{
        .needs_channel_statistics = settings.prior == Prior::channel,
        .needs_true_channel = settings.estimator == EstimatorType::ideal,
        .needs_noise_power = settings.noise == NoisePower::known,
        .gives_estimate = true,
        .metric_is_share = settings.noise == NoisePower::estimated || settings.combiner == Combiner::irc};
  };
  type.check = check_coherent;
  type.make = [](const ReceiverConfig& config) -> std::unique_ptr<Receiver> {
    if (config.payload.is_coded()) return list_receiver(config);
    if (config.codebook.empty()) return std::make_unique<Equaliser>(config);
    return std::make_unique<CoherentReceiver>(config);
  };
  type.reads_projections = averages_hops;
  type.for_detection = [](ReceiverSettings settings) {
    settings.detects_only = true;
    settings.estimator = EstimatorType::ls;
    settings.prior = Prior::generic;
    settings.time_interpolation = TimeInterpolation::average;
    return settings;
  };
  return type;
}

}  // namespace pucchsim
