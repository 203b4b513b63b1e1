#include "receivers/front_end.h"

#include "coding/uci_code.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

/// Under a code, the noise is measured beside the prior's modes down to this power. That leaves pilots over even on one
/// PRB of format 2, and what the signal leaks matters only far above the SNR that any block needs.
constexpr float kCoarseFitFloor = 0.02F;

/// The prior's strongest modes. What the best hypothesis leaves outside them is noise.
constexpr int kSignalModes = 4;

ComplexMatrix signal_subspace(const ReceiverConfig& config) {
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  return {kSignalModes, prior.rows(),
          [&](int mode, int k) { return std::conj(prior(k, mode)) / std::sqrt(powers[mode]); }};
}

/// The mean gain of an element over the noise at which the code begins to work: over all antennas, an Eb/N0 of 5 dB and
/// as much again as 12 bits for finding the channel.
float least_snr(const ReceiverConfig& config) {
  const UciCodeSize size = uci_code_size(config.payload.bits, config.payload.coded_bits);
  return 3.F * (size.segments * size.information_bits + 12) / (config.allocation.elements() * config.antennas);
}

}  // namespace

bool has_constant_estimate(const ReceiverConfig& config) {
  const ReceiverSettings& settings = config.settings;
  const bool weighs_symbols = settings.combiner == Combiner::irc && config.payload.is_control;
  return config.allocation.hops.size() == 1 && !config.payload.is_coded() && !weighs_symbols &&
         !settings.frequency_window_hz && !config.takes_offsets && settings.prior != Prior::learned &&
         settings.estimator != EstimatorType::ideal && settings.time_interpolation == TimeInterpolation::average;
}

FrontEnd::FrontEnd(const ReceiverConfig& config)
    : allocation_(config.allocation),
      has_codebook_(!config.codebook.empty()),
      known_(config.known_offsets),
      data_shaping_(config.data_shaping.begin(), config.data_shaping.end()),
      own_(config) {
  const ReceiverSettings& settings = config.settings;
  const bool is_coded = config.payload.is_coded();
  const auto whole_grid = [&] { return Grid(config.antennas, allocation_.symbol_count(), allocation_.subcarriers); };
  estimate_ = has_constant_estimate(config)
                  ? Grid::constant(config.antennas, allocation_.symbol_count(), allocation_.subcarriers)
                  : whole_grid();
  if (is_coded) least_snr_ = least_snr(config);

  if (settings.combiner == Combiner::irc) {
    whitening_.emplace(config);
    whitened_estimate_ = estimate_;
    if (has_codebook_) residual_.emplace(config);
  }

  const bool searches = settings.timing == Timing::estimate || settings.frequency_window_hz;
  if (searches || config.takes_offsets) {
    if (searches && !is_coded) peak_search_.emplace(config);
    if (searches && is_coded && settings.estimator != EstimatorType::ideal) likelihood_search_.emplace(config);
    shifted_ = whole_grid();
    as_arrived_ = estimate_;
    if (has_codebook_ && (known_.delay || known_.frequency)) realigned_ = whole_grid();
  }

  // The likelihood search moves the start of the prior to the channel, and the peak search its middle.
  const ReceiverConfig aligned = is_coded ? without_timing(config) : config;
  const bool measures_noise =
      settings.noise == NoisePower::estimated && (!has_codebook_ || settings.estimator == EstimatorType::lmmse);
  if (is_coded) {
    noise_.emplace(aligned, kCoarseFitFloor);
  } else if (measures_noise && has_codebook_ && allocation_.pilot_spacing > 1) {  // format 0 has too few pilots
    subspace_.emplace(config, allocation_.hops, FilterBank::added(signal_subspace(config)));
  } else if (measures_noise || (whitening_ && !has_codebook_)) {
    noise_.emplace(config);
  }
  if (settings.estimator != EstimatorType::ideal) estimator_.emplace(aligned);
}

void FrontEnd::prepare(const References& references) {
  references_ = &references.own;
  own_.know(references.of_senders);
  if (residual_) residual_->prepare(references.own);
  use_pilots(references.own.layer(0));
}

void FrontEnd::use_pilots(ConstRows pilots) {
  if (noise_) noise_->prepare(pilots);
  if (estimator_) estimator_->prepare(pilots);
}

const Grid& FrontEnd::whitened(const Grid& grid) {
  if (residual_) return whitening_.value().whiten(*references_, grid, residual_->of(grid), residual_->kept_share());
  if (!whitening_ || !noise_) return grid;
  noise_of_residual_ = noise_->measure(grid, own_.lost_pilots());
  return whitening_->whiten(*references_, grid, noise_->residual(), noise_->kept_share());
}

const Grid& FrontEnd::condition(const Observation& observation) {
  aligned_ = &own_.of(*observation.grid);
  if (observation.offsets != nullptr) offsets_ = *observation.offsets;
  conditioned_ = &whitened(*aligned_);
  if (peak_search_) offsets_ = peak_search_->estimate(*references_, *conditioned_);
  if (likelihood_search_) {
    const RealLanes power = simd::energy(conditioned_->all()) * (1.F / (own_.dimensions() * aligned_->layers()));
    offsets_ = likelihood_search_->estimate(*references_, *conditioned_, power);
  }
  if (!has_codebook_ && (peak_search_ || likelihood_search_)) offsets_ = known_.replace(offsets_);
  if (!offsets_.has_frequency && offsets_.delay == TimeLanes{}) return *conditioned_;
  offsets_.remove(allocation_, *aligned_, shifted_);
  aligned_ = &shifted_;
  return *(conditioned_ = &whitened(shifted_));  // less of the wanted signal now leaks into the covariance
}

RealLanes FrontEnd::measure_noise() {
  if (subspace_) {
    const RealLanes total = simd::energy(aligned_->all());
    const RealLanes outside = total - subspace_->best_match(*references_, *aligned_).energy;
    return at_least(outside, total * 1e-4F) *
           (1.F / (aligned_->all().size() - kSignalModes * aligned_->layers() * allocation_.hops.size()));
  }
  if (!noise_) return {};
  if (whitening_ && !residual_) return noise_of_residual_;
  return least_snr_ ? noise_->measure(*aligned_, own_.lost_pilots()) : noise_->measure_power(*aligned_);
}

const Grid& FrontEnd::estimate_channel(const Observation& observation, const RealLanes& noise_over_gain) {
  const bool is_shifted = aligned_ == &shifted_;
  if (!estimator_) {
    if (is_shifted) offsets_.remove(allocation_, *observation.channel, estimate_);
    if (!is_shifted) copy(observation.channel->all(), estimate_.all());
    return *observation.channel;
  }
  const Offsets taken_out = known_.replace(offsets_);
  if (!realigned_.empty()) taken_out.remove(allocation_, *observation.grid, realigned_);
  estimator_->estimate(realigned_.empty() ? *aligned_ : realigned_, noise_over_gain, estimate_);
  for (size_t first = 0; !data_shaping_.empty() && first < estimate_.all().size(); first += data_shaping_.size()) {
    const Rows row = estimate_.all().subspan(first, data_shaping_.size());
    simd::weigh(row, data_shaping_, row);
  }
  if (!is_shifted && realigned_.empty()) return estimate_;
  taken_out.restore(allocation_, estimate_, as_arrived_);
  if (!realigned_.empty()) offsets_.remove(allocation_, as_arrived_, estimate_);
  return as_arrived_;
}

FrontEnd::Estimate FrontEnd::estimate(const Observation& observation) {
  RealLanes measured = observation.noise_power ? all_lanes(*observation.noise_power) : measure_noise();
  RealLanes noise_power = whitening_ ? all_lanes(1.F) : measured;
  RealLanes energy{};
  RealLanes snr{};
  if (least_snr_) {
    const float dimensions = own_.dimensions() * conditioned_->layers();
    energy = simd::energy(conditioned_->all());
    // All that was received is a bound on the noise, and at a low SNR the better estimate.
    const auto bounded = [&](int i) {
      return std::clamp(noise_power[i] * dimensions, 1e-4F * energy[i], energy[i]) / dimensions;
    };
    if (!observation.noise_power || whitening_) noise_power = at_least(each_lane(bounded), kLeastNoisePower);
    snr = at_least((energy / noise_power + -dimensions) * (1.F / conditioned_->all().size()), *least_snr_);
    measured = 1.F / snr;
  }
  const Grid& as_arrived = estimate_channel(observation, measured);
  if (whitening_) whitening_->follow(estimate_, whitened_estimate_);
  return {*conditioned_, whitening_ ? whitened_estimate_ : estimate_, as_arrived, noise_power, energy, snr};
}

}  // namespace pucchsim
