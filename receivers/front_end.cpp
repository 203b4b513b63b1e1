#include "receivers/front_end.h"

#include "coding/uci_code.h"
#include "receivers/estimation/pilot_samples.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

/// The mean gain of an element over the noise at which the code begins to work. For UCI that is, over all antennas, an
/// Eb/N0 of 5 dB and as much again as 12 bits for finding the channel. Data may have four transmissions.
float least_snr(const ReceiverConfig& config) {
  const float elements = config.allocation.elements() * config.antennas;
  if (config.payload.is_transport_block()) return 0.25F * (config.payload.bits + 40) / elements;
  const UciCodeSize size = uci_code_size(config.payload.bits, config.payload.coded_bits);
  return 3.F * (size.segments * size.information_bits + 12) / (config.allocation.energy() * config.antennas);
}

/// The mean of |value(antenna, symbol, subcarrier)|^2 over the pilots.
template <typename Value>
RealLanes power_on_pilots(const Allocation& allocation, int antennas, Value value) {
  RealLanes energy{};
  for (int a = 0; a < antennas; ++a) {
    for_pilot_symbols(allocation, [&](int, int l) {
      for (int p = 0; p < allocation.pilots_per_symbol(); ++p)
        energy = energy + norm(value(a, l, allocation.pilot_subcarrier(p)));
    });
  }
  return energy * (1.F / (antennas * allocation.pilot_symbol_count() * allocation.pilots_per_symbol()));
}

}  // namespace

bool has_constant_estimate(const ReceiverConfig& config) {
  const ReceiverSettings& settings = config.settings;
  return !config.payload.is_coded() && !settings.frequency_window_hz && settings.prior != Prior::learned &&
         settings.estimator != EstimatorType::ideal && settings.time_interpolation == TimeInterpolation::average;
}

FrontEnd::FrontEnd(const ReceiverConfig& config)
    : allocation_(config.allocation),
      payload_(config.payload),
      has_codebook_(!config.codebook.empty()),
      least_snr_(payload_.is_coded() ? least_snr(config) : 0),
      known_(config.known_offsets),
      data_shaping_(config.data_shaping.begin(), config.data_shaping.end()),
      own_(config),
      sender_(config.sender),
      separation_(allocation_),
      estimate_(has_constant_estimate(config)
                    ? Grid::constant(config.antennas, allocation_)
                    : Grid(config.antennas, allocation_.symbol_count(), allocation_.subcarriers)) {
  add_searches(config);
  // The peak search moves the middle of the prior to the channel, and the other searches its start.
  ReceiverConfig aligned = priors_ || payload_.is_coded() ? without_timing(config) : config;
  if (priors_) aligned.settings.prior = Prior::generic;
  aligned.learns_powers = priors_ && !payload_.is_control;
  if (config.settings.combiner == Combiner::irc) {
    whitening_.emplace(config);
    if (has_codebook_) residual_.emplace(aligned, priors_ || config.settings.timing == Timing::estimate);
  }
  noise_.emplace(aligned, priors_ ? priors_->widths() : std::vector<PriorWidths>());
  if (config.settings.estimator != EstimatorType::ideal)
    estimators_.emplace(aligned, priors_ ? priors_->widths() : std::vector{config.widths});
  for (const ReceiverConfig& other : config.co_scheduled) {
    if (allocation_.spreading == 1) others_.emplace_back(other);
  }
  channels_of_others_.resize(others_.size());
}

void FrontEnd::add_searches(const ReceiverConfig& config) {
  const ReceiverSettings& settings = config.settings;
  const bool searches = settings.timing == Timing::estimate || settings.frequency_window_hz;
  if (settings.prior == Prior::learned && can_learn_prior(config)) {
    priors_.emplace(config);
  } else if (searches && !payload_.is_coded()) {
    peak_search_.emplace(config);
  } else if (searches && settings.estimator != EstimatorType::ideal) {
    likelihood_search_.emplace(config);
  } else if (!config.is_candidate) {
    return;
  }
  shifted_ = Grid(config.antennas, allocation_.symbol_count(), allocation_.subcarriers);
  as_arrived_ = estimate_;
  if (has_codebook_ && (known_.delay || known_.frequency)) realigned_ = shifted_;
}

void FrontEnd::prepare(const References& references) {
  references_ = &references.own;
  own_.prepare(references);
  if (residual_) residual_->prepare(references.own);
  use_pilots(references.own.plane(0));
  for (FrontEnd& other : others_) other.prepare({*references.of_senders[other.sender_]});
}

void FrontEnd::use_pilots(ConstElements pilots) {
  noise_.value().prepare(pilots);
  if (estimators_) estimators_->prepare(pilots);
}

const Grid& FrontEnd::whitened(const Grid& grid) {
  if (residual_) return whitening_.value().whiten(*references_, grid, residual_->of(grid));
  if (!whitening_) return grid;
  NoiseEstimator& noise = noise_.value().on_pilots();
  noise_of_residual_ = noise.measure(grid, own_.lost_pilots());
  const double lost_share = 1.0 * own_.lost_pilots() / noise.residual().subcarriers();
  return whitening_->whiten(*references_, grid,
                            {noise.residual(), std::max(noise.kept_share() - lost_share, noise.kept_share() / 2)});
}

const RealLanes& FrontEnd::energy() {
  if (whitening_) return whitening_->energy();
  return energy_ ? *energy_ : energy_.emplace(simd::energy(own_elements_->all()));  // offsets only turn phases
}

Offsets FrontEnd::find_offsets(const Observation& observation) {
  const Grid& white = *(conditioned_ = &whitened(*aligned_));
  if (priors_) {
    repeated_ = noise_.value().repeated(white);
    choice_ = &priors_->choose(*references_, white, has_codebook_ ? observation.other_energy : RealLanes{},
                               repeated_.noise_power * (repeated_.factor + -1.F));
    return choice_->offsets;
  }
  if (peak_search_) {
    const Offsets& found = peak_search_->estimate(*references_, white);
    return has_codebook_ ? found : known_.replace(found);
  }
  if (!likelihood_search_) return {};
  const RealLanes power = energy() * (1.F / (own_.dimensions() * white.planes()));
  return known_.replace(likelihood_search_->estimate(*references_, white, power));
}

const Grid& FrontEnd::condition(const Observation& observation) {
  energy_.reset();
  aligned_ = own_elements_ = &own_.of(*observation.grid);
  offsets_ = observation.offsets != nullptr ? *observation.offsets : find_offsets(observation);
  const auto is_zero = [](const TimeLanes& offsets) { return offsets == TimeLanes{}; };
  if (!is_zero(offsets_.delay) || !is_zero(offsets_.frequency)) {
    offsets_.remove(allocation_, *aligned_, shifted_);
    aligned_ = &shifted_;
  } else if (observation.offsets == nullptr) {
    return *conditioned_;
  }
  return *(conditioned_ = &whitened(*aligned_));  // less of the wanted signal now leaks into the covariance
}

PUCCHSIM_WIDE RealLanes FrontEnd::misfit() const {
  return power_on_pilots(allocation_, aligned_->planes(), [&](int a, int l, int k) {
    return aligned_->at(a, l)[k] - references_->at(0, l)[k] * estimate_.at(a, l)[k];
  });
}

RealLanes FrontEnd::measure_noise() {
  if (!noise_.value().measures()) return {};
  if (whitening_ && !residual_) return noise_of_residual_;
  if (const std::optional<RealLanes> beside_all = own_.noise_power()) return *beside_all;
  // The true channel may lie outside every prior, and leaves just the noise and the leakage.
  if (!estimators_ && payload_.is_transport_block() && data_shaping_.empty()) return misfit();
  return noise_.value().power(*references_, *aligned_, choices());
}

PUCCHSIM_WIDE FrontEnd::Levels FrontEnd::measure_levels(const Observation& observation) {
  const RealLanes measured = observation.noise_power ? all_lanes(*observation.noise_power) : measure_noise();
  RealLanes noise_power = whitening_ ? all_lanes(1.F) : measured;
  if (!payload_.is_coded()) return {noise_power, measured};
  // The gain of UCI shows on all its elements. Data has pilots enough, and may share the rest with other users.
  const int pilots = allocation_.pilots_per_symbol() * allocation_.pilot_symbol_count();
  const bool is_uci = payload_.is_control;
  const float dimensions = (is_uci ? own_.dimensions() : pilots) * conditioned_->planes();
  const float sent = (is_uci ? allocation_.energy() : pilots * allocation_.pilot_power) * conditioned_->planes();
  const auto conditioned = [&](int a, int l, int k) { return conditioned_->at(a, l)[k]; };
  const RealLanes energy =
      is_uci ? this->energy() : power_on_pilots(allocation_, conditioned_->planes(), conditioned) * dimensions;
  // All that UCI has received is a bound on the noise, and at a low SNR the better estimate.
  const auto bounded = [&](int i) {
    const float all = energy[i] / dimensions;
    return is_uci ? std::clamp(noise_power[i], 1e-4F * all, all) : std::max(noise_power[i], 1e-5F * all);
  };
  if (!observation.noise_power || whitening_) noise_power = at_least(each_lane(bounded), kLeastNoisePower);
  const RealLanes snr = at_least((energy / noise_power + -dimensions) * (1 / sent), least_snr_);
  return {noise_power, 1.F / snr, energy, snr};
}

const Grid& FrontEnd::estimate_channel(const Observation& observation, const RealLanes& noise_over_gain) {
  if (!estimators_) return *observation.channel;
  const Offsets taken_out = known_.replace(offsets_);
  if (!realigned_.empty()) taken_out.remove(allocation_, *own_elements_, realigned_);
  estimators_->estimate(choices(), realigned_.empty() ? *aligned_ : realigned_, noise_over_gain, estimate_);
  if (payload_.is_transport_block()) misfit_ = misfit();
  for (size_t first = 0; !data_shaping_.empty() && first < estimate_.all().size(); first += data_shaping_.size()) {
    const Elements row = estimate_.all().subspan(first, data_shaping_.size());
    simd::weigh(row, data_shaping_, row);
  }
  if (aligned_ != &shifted_ && realigned_.empty()) return estimate_;
  taken_out.restore(allocation_, estimate_, as_arrived_);
  if (!realigned_.empty()) offsets_.remove(allocation_, as_arrived_, estimate_);
  return as_arrived_;
}

// An estimator knows its error only for the channel that it expects. Where the pilots show far more, LLRs would grow
// ever surer with the SNR, and MMSE would turn into zero forcing.
std::span<const RealLanes> FrontEnd::errors_of_estimate(const RealLanes& noise_power) {
  constexpr float kChance = 2;  // times the noise
  if (!estimators_) return {};
  if (!payload_.is_transport_block()) return estimators_->error_variances();
  const RealLanes shown =
      misfit_ / (whitening_ ? at_least(noise_of_residual_, kLeastNoisePower) : noise_power) + -kChance;
  errors_.clear();
  for (const RealLanes& expected : estimators_->error_variances())
    errors_.push_back(at_least(expected * repeated_.factor, shown));
  return errors_;
}

// Only h h^H of the others counts, so their channels need not be turned with our offsets.
FrontEnd::Estimate FrontEnd::separated(const Estimate& own, const Observation& observation) {
  errors_of_all_.assign(allocation_.symbol_count(), {});
  const auto add_errors = [&](std::span<const RealLanes> errors) {
    for (size_t l = 0; l < errors.size(); ++l) errors_of_all_[l] = errors_of_all_[l] + errors[l];
  };
  add_errors(own.errors);
  for (int index = 0; index < others_.size(); ++index) {
    FrontEnd& other = others_[index];
    const Observation theirs{.grid = &own_.of_other(index),
                             .noise_power = observation.noise_power,
                             .channel = other.estimators_ ? nullptr : observation.channels[other.sender_]};
    other.condition(theirs);
    const Estimate found = other.estimate(theirs);
    add_errors(found.errors);
    channels_of_others_[index] = found.as_arrived;
    if (whitening_) whitening_->follow(found.as_arrived, channels_of_others_[index]);
  }
  std::vector<RealLanes> noise_powers;
  for (const RealLanes& error : errors_of_all_) noise_powers.push_back(own.noise_power * (error + 1.F));
  separation_.separate(own.received, own.channel, channels_of_others_, noise_powers);
  return {separation_.received(), separation_.channel(), own.as_arrived, own.noise_power, errors_of_all_};
}

void FrontEnd::take_true_channel(const Grid& channel) {
  if (aligned_ == &shifted_) return offsets_.remove(allocation_, channel, estimate_);
  copy(channel.all(), estimate_.all());
}

FrontEnd::Estimate FrontEnd::estimate(const Observation& observation) {
  if (!estimators_) take_true_channel(*observation.channel);
  const Levels levels = measure_levels(observation);
  const Grid& as_arrived = estimate_channel(observation, levels.noise_over_gain * repeated_.factor);
  if (whitening_) whitening_->follow(estimate_, whitened_estimate_);
  const Estimate own{*conditioned_,      whitening_ ? whitened_estimate_ : estimate_, as_arrived,
                     levels.noise_power, errors_of_estimate(levels.noise_power),      levels.energy,
                     levels.snr};
  return others_.empty() ? own : separated(own, observation);
}

}  // namespace pucchsim
