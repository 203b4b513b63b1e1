#include "receivers/projected/projected_receiver.h"

#include "receivers/detectors/detectors.h"
#include "receivers/projected/modal_estimator.h"
#include "receivers/projected/orthogonal_users.h"

namespace pucchsim {
namespace {

class ProjectedCorrelation : public ProjectedReceiver {
 public:
  explicit ProjectedCorrelation(const ReceiverConfig& config)
      : has_threshold_(config.settings.has_threshold()), correlator_(square_law_correlator(config)) {
    basis_ = correlator_.read_projections();
    if (!config.known.empty()) users_.emplace(config, basis_);
  }

  const Decision& receive(const ProjectedObservation& observation) override { return decide(observation); }

 private:
  PUCCHSIM_WIDE const Decision& decide(const ProjectedObservation& observation) {
    const Correlator::Match match = correlator_.best_match(observation.projections);
    decision_.bits.words[0] = match.payload;
    if (!has_threshold_) return decision_;
    decision_.metric = detection_metric(match.energy, observation.noise_power, [&] {
      const RealLanes outside =
          users_ ? observation.other_energy + users_->energy_left(observation.of_users) : observation.other_energy;
      return simd::energy(observation.projections) + outside;
    });
    return decision_;
  }

  bool has_threshold_;
  Correlator correlator_;
  std::optional<OrthogonalUsers> users_;
};

class ProjectedCoherent : public ProjectedReceiver {
 public:
  explicit ProjectedCoherent(const ReceiverConfig& config)
      : has_threshold_(config.settings.has_threshold()),
        measures_noise_(config.settings.estimator == EstimatorType::lmmse &&
                        config.settings.noise == NoisePower::estimated),
        candidates_(candidates_of(config.codebook)),
        correlator_(prior_correlator(config)),
        estimator_(config, measures_noise_) {
    basis_ = correlator_.read_projections(estimator_.filters());
    basis_.noise_shares = estimator_.noise_shares();
  }

  const Decision& receive(const ProjectedObservation& observation) override {
    if (has_threshold_) {
      decision_.metric =
          detection_metric(correlator_.best_match(observation.projections).energy, observation.noise_power,
                           [&] { return simd::energy(observation.projections) + observation.other_energy; });
      if (!any_above(decision_.metric, observation.floor)) return decision_;
    }
    const RealLanes noise_power =
        measures_noise_ ? estimator_.measure_noise(observation) : all_lanes(observation.noise_power.value_or(0));
    const ComplexLanes match = estimator_.match(observation.projections, noise_power);
    decision_.bits.words[0] = simd::best_of(candidates_, {&no_bias_, 1}, {&match, 1}).label;
    return decision_;
  }

  ConstElements estimate() const override { return estimator_.estimate(); }

 private:
  bool has_threshold_;
  bool measures_noise_;
  std::vector<simd::Candidate> candidates_;
  Correlator correlator_;
  ModalEstimator estimator_;
  ComplexLanes no_bias_;
};

}  // namespace

std::unique_ptr<ProjectedReceiver> projected_correlation(const ReceiverConfig& config) {
  return std::make_unique<ProjectedCorrelation>(config);
}

std::unique_ptr<ProjectedReceiver> projected_coherent(const ReceiverConfig& config) {
  return std::make_unique<ProjectedCoherent>(config);
}

}  // namespace pucchsim
