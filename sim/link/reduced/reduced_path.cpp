// An exact reduction, for receivers that read a few orthonormal projections of the grid, and energies:
// - The white noise in those projections is independent normals, whatever sequence they are taken along.
// - Outside them only the energy counts. In a space of N dimensions, the signals' rest r and the noise make
//   |r + n|^2 + Gamma(N - 1), with one normal n along r.
// The decisions have the distribution that the grid path gives them. The signals are projected once for all SNR points.
#include "sim/link/path.h"
#include "sim/link/reduced/signal_source.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {
namespace {

class ReducedPath : public LinkPath {
 public:
  ReducedPath(const Setup& setup, Domain domain)
      : knows_noise_(traits_of(setup.receiver).needs_noise_power),
        dtx_is_noise_(setup.others().empty() || setup.dtx_is_noise) {
    std::vector<ProjectionBasis> bases;
    size_t size = 0;
    for (int user = 0; user < setup.user_count(); ++user) {
      bases.push_back(
          receivers_.emplace_back(setup.receiver.type->make_projected(receiver_config(setup, user)))->basis());
      size += bases.back().size(setup.channel.rx_antennas);
    }
    source_ =
        wanted_needs_no_grid(setup) ? mode_source(setup, domain, bases.front()) : grid_source(setup, domain, bases);
    received_.resize(size);
    ConstElements unassigned = received_;
    for (const ProjectionBasis& basis : bases) {
      of_users_.push_back(unassigned.first(basis.size(setup.channel.rx_antennas)));
      unassigned = unassigned.subspan(of_users_.back().size());
    }
    if (reads_residuals(bases.front(), setup.receiver))
      dimensions_ = residual_dimensions(bases, receiver_config(setup));
    noise_shares_ = {0, 1};
    noise_shares_.insert(noise_shares_.end(), bases.front().noise_shares.begin(), bases.front().noise_shares.end());
    noise_.resize(size + dimensions_.size());
    across_residuals_.resize(dimensions_.size());
    for (const int count : dimensions_) across_dimensions_.push_back(std::max(count - 1, 0));
    nothing_ = {ElementBuffer(size), across_residuals_};
    for (const double snr_db : setup.snr_db) noise_powers_.push_back(from_db(-snr_db));
  }

  void use_pair(GroupPair pair) override { source_->use_pair(pair); }

  void draw(const Draws& draws, bool wanted) override {
    RandomStream(draws, Purpose::noise).normals(noise_);
    RandomStream(draws, Purpose::residual_noise).normal_energies(across_dimensions_, across_residuals_);
    has_dtx_ = false;
    if (wanted || !dtx_is_noise_) source_->draw(draws, wanted);
  }

  const Payload& payload(int user) const override { return source_->payload(user); }
  const WeightLanes& weights(int /*user*/) const override { return source_->weights(); }

  const Decision& receive(int user, int point) override {
    observation_.floor = -HUGE_VALF;
    const ProjectedObservation& observation =
        add_noise(user, source_->arrival(point, kNobody), noise_powers_[point], source_->colouring(point));
    return source_->relabelled(receivers_[user]->receive(observation));
  }

  // In noise alone, the decision has the same distribution at every SNR.
  const Decision& receive_dtx(int user, int point, float floor) override {
    observation_.floor = floor;
    if (!dtx_is_noise_)
      return receivers_[user]->receive(add_noise(user, source_->arrival(point, user), noise_powers_[point]));
    if (!has_dtx_) in_dtx_ = receivers_[user]->receive(add_noise(user, nothing_, 1));
    has_dtx_ = receivers_.size() == 1;
    return in_dtx_;
  }

  EstimateError estimate_error(int user) override { return source_->estimate_error(receivers_[user]->estimate()); }

 private:
  PUCCHSIM_WIDE const ProjectedObservation& add_noise(int user, const Projected& signals, float noise_power,
                                                      const Coefficients* colouring = nullptr) {
    const float deviation = std::sqrt(noise_power);
    if (colouring != nullptr) simd::matrix_product(*colouring, noise_, received_);
    simd::add_weighted(signals.projections, colouring != nullptr ? 1 : deviation,
                       colouring != nullptr ? received_ : noise_, received_);
    observation_.projections = of_users_[user];
    observation_.of_users = of_users_;
    if (knows_noise_) observation_.noise_power = noise_power;
    if (dimensions_.empty()) return observation_;
    RealLanes other_energy{};
    RealLanes pilot_noise{};
    for (size_t space = 0; space < dimensions_.size(); ++space) {
      if (dimensions_[space] == 0) continue;
      const ComplexLanes& along = noise_[received_.size() + space];
      const RealLanes energy = norm({signals.residuals[space] + along.re * deviation, along.im * deviation}) +
                               across_residuals_[space] * noise_power;
      other_energy = other_energy + energy;
      if (space > 0) pilot_noise = pilot_noise + energy * noise_shares_[space];
    }
    observation_.other_energy = other_energy;
    observation_.pilot_noise = pilot_noise;
    return observation_;
  }

  std::vector<std::unique_ptr<ProjectedReceiver>> receivers_;  ///< by user
  std::unique_ptr<SignalSource> source_;
  bool knows_noise_;
  bool dtx_is_noise_;
  std::vector<float> noise_powers_;
  std::vector<int> dimensions_;         ///< of the spaces of the residuals; none if they are not read
  std::vector<float> noise_shares_;     ///< likewise
  std::vector<int> across_dimensions_;  ///< one fewer
  Projected nothing_;

  ElementBuffer noise_;                      ///< in the projections, and then along each rest
  std::vector<RealLanes> across_residuals_;  ///< its energy in the other dimensions of each space
  ElementBuffer received_;
  std::vector<ConstElements> of_users_;  ///< their parts of that
  ProjectedObservation observation_;
  bool has_dtx_ = false;
  Decision in_dtx_;
};

}  // namespace

std::unique_ptr<LinkPath> reduced_path(const Setup& setup, Domain domain) {
  return std::make_unique<ReducedPath>(setup, domain);
}

}  // namespace pucchsim
