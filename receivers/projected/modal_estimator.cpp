// In a window with P pilot and D data symbols, a mode of the estimator's prior with the power p has the pilot
// projection z = sqrt(P) h + noise. Its LMMSE estimate, scaled like the data's projection, is
//     sqrt(D) h = sqrt(D P) p z / (P p + noise).
#include "receivers/projected/modal_estimator.h"

#include "dsp/signal_kernels.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

constexpr double kRoundingShare = 1e-12;

/// As rows. Each has the phase of the flat filter, so that the correlation receiver meets nearly the same noise.
ComplexMatrix as_filters(const Eigenmodes& modes, int count) {
  ComplexMatrix filters = adjoint(first_columns(modes.vectors, count));
  Complex sum;
  for (int k = 0; k < filters.columns(); ++k) sum += filters(0, k);
  return {count, filters.columns(), [&](int f, int k) { return filters(f, k) * std::polar(1.0, -std::arg(sum)); }};
}

bool is_diagonal(const ComplexMatrix& covariance) {
  for (int r = 0; r < covariance.rows(); ++r) {
    for (int c = 0; c < r; ++c) {
      if (std::abs(covariance(r, c)) > kRoundingShare * covariance(0, 0).real()) return false;
    }
  }
  return true;
}

}  // namespace

ModalEstimator::ModalEstimator(const ReceiverConfig& config, bool measures_noise)
    : branches_(config.allocation.windows.size() * config.antennas) {
  const ComplexMatrix generic = frequency_prior(config, Prior::generic);
  const Eigenmodes basis = input_modes(adjoint(generic));
  filters_ = as_filters(basis, config.settings.detects_only ? detection_filters(config).rows() : generic.columns());
  if (config.settings.detects_only) return;

  const ComplexMatrix prior = ChannelEstimator(config).equivalent_prior();
  const auto power_of = [](const ComplexMatrix& factor) { return std::ranges::max(column_powers(factor)); };
  const ComplexMatrix within = adjoint(filters_) * (filters_ * prior);
  const ComplexMatrix outside(prior.rows(), prior.columns(), [&](int k, int c) { return prior(k, c) - within(k, c); });
  if (power_of(outside) > kRoundingShare * power_of(prior)) filters_ = as_filters(basis, generic.rows());

  const ComplexMatrix filtered = filters_ * prior;
  const ComplexMatrix covariance = filtered * adjoint(filtered);
  std::vector<double> mode_powers = column_powers(adjoint(filtered));
  if (!is_diagonal(covariance)) {
    const Eigenmodes modes = eigenmodes(covariance);
    const ComplexMatrix vectors = first_columns(modes.vectors, modes.rank(kRoundingShare));
    mode_powers.assign(modes.powers.begin(), modes.powers.begin() + vectors.columns());
    to_modes_ = Coefficients(adjoint(vectors));
    from_modes_ = Coefficients(vectors);
  }
  for (const double power : mode_powers) {
    for (const Allocation::Span& window : config.allocation.windows) {
      const double pilots = pilot_symbols(config.allocation, window).size();
      factors_.insert(factors_.end(), config.antennas, std::sqrt((window.count - pilots) * pilots) * power);
      powers_.insert(powers_.end(), config.antennas, pilots * power);
    }
  }
  in_modes_.resize(powers_.size());
  estimate_.resize(filters_.rows() * branches_);
  work_.resize(2 * estimate_.size());
  if (!measures_noise) return;

  noise_.emplace(config);
  for (int f = 0; f < filters_.rows(); ++f) {
    if (f < generic.columns()) noise_shares_.push_back(noise_->share_left(basis.powers[f]));
    noise_amplitudes_.insert(noise_amplitudes_.end(), branches_,
                             f < generic.columns() ? std::sqrt(noise_shares_[f]) : 1);
    noise_amplitudes_.insert(noise_amplitudes_.end(), branches_, 0);
  }
}

RealLanes ModalEstimator::measure_noise(const ProjectedObservation& observation) {
  simd::weigh(observation.projections, noise_amplitudes_, work_);
  return noise_.value().power_of(simd::energy(work_) + observation.pilot_noise);
}

PUCCHSIM_WIDE ComplexLanes ModalEstimator::match(ConstElements projections, const RealLanes& noise_power) {
  const bool turns = to_modes_.rows() > 0;
  if (turns) simd::matrix_product(to_modes_, projections, work_);
  const ConstElements modes = turns ? work_ : projections;
  const Elements estimate = turns ? in_modes_ : estimate_;
  ComplexLanes sum;
  for (size_t first = 0; first < estimate.size(); first += branches_) {
    const Elements of_mode = estimate.subspan(first, branches_);
    simd::wiener_filter(modes.subspan(2 * first, branches_), std::span(factors_).subspan(first),
                        std::span(powers_).subspan(first), noise_power, of_mode);
    sum = sum + simd::dot(of_mode, modes.subspan(2 * first + branches_));
  }
  if (turns) simd::matrix_product(from_modes_, estimate, estimate_);
  return sum;
}

}  // namespace pucchsim
