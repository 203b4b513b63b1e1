#include "receivers/coded/front_end.h"

#include "coding/uci_code.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

/// The noise is measured beside the prior's modes down to this power. That leaves pilots over even on one PRB of format
/// 2, and what the signal leaks matters only far above the SNR that any block needs.
constexpr float kCoarseFitFloor = 0.02F;

/// The mean gain of an element over the noise at which the code begins to work: over all antennas, an Eb/N0 of 5 dB and
/// as much again as 12 bits for finding the channel.
float least_snr(const ReceiverConfig& config) {
  const UciCodeSize size = uci_code_size(config.payload.bits, config.payload.coded_bits);
  return 3.F * (size.segments * size.information_bits + 12) / (config.allocation.elements() * config.antennas);
}

}  // namespace

CodedFrontEnd::CodedFrontEnd(const ReceiverConfig& config)
    : allocation_(config.allocation),
      least_snr_(least_snr(config)),
      known_(config.known_offsets),
      own_(config),
      noise_(without_timing(config), kCoarseFitFloor),
      estimate_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {
  const ReceiverSettings& settings = config.settings;
  if (settings.combiner == Combiner::irc) {
    irc_.emplace(config);
    whitened_ = estimate_;
  }
  if (settings.estimator == EstimatorType::ideal) return;
  estimator_.emplace(without_timing(config));
  if (settings.timing == Timing::none && !settings.frequency_window_hz) return;
  aligner_.emplace(config);
  aligned_ = reported_ = estimate_;
}

void CodedFrontEnd::prepare(const Grid& pilots) {
  pilots_ = &pilots;
  noise_.prepare(pilots.layer(0));
  if (estimator_) estimator_->prepare(pilots.layer(0));
}

CodedFrontEnd::Reception CodedFrontEnd::receive(const Observation& observation, Grid& channel) {
  const Grid* grid = &own_.of(*observation.grid);
  const float dimensions = own_.dimensions() * grid->layers();
  RealLanes energy = simd::energy(grid->all());
  offsets_.reset();
  if (aligner_) offsets_ = known_.replace(aligner_->estimate(*pilots_, *grid, energy * (1 / dimensions)));
  if (offsets_ && !offsets_->has_frequency && offsets_->delay == TimeLanes{}) offsets_.reset();
  if (offsets_) {
    offsets_->remove(allocation_, *grid, aligned_);
    grid = &aligned_;
  }

  RealLanes noise_power = all_lanes(observation.noise_power.value_or(0));
  if (!observation.noise_power || irc_) {
    noise_power = noise_.measure(*grid, own_.lost_pilots());
    if (irc_) {
      irc_->estimate(noise_, *grid);
      irc_->apply(*grid, whitened_);
      energy = simd::energy(whitened_.all());
      noise_power = all_lanes(1.F);
    }
    // All that was received is a bound on the noise, and at a low SNR the better estimate.
    noise_power = each_lane(
        [&](int i) { return std::clamp(noise_power[i] * dimensions, 1e-4F * energy[i], energy[i]) / dimensions; });
    noise_power = at_least(noise_power, kLeastNoisePower);
  }
  const RealLanes snr = at_least((energy / noise_power + -dimensions) * (1.F / grid->all().size()), least_snr_);

  if (estimator_) {
    estimator_->estimate(*grid, 1.F / snr, estimate_);
  } else {
    copy(observation.channel->all(), estimate_.all());
  }
  if (irc_) {
    irc_->apply(estimate_, channel);
  } else {
    copy(estimate_.all(), channel.all());
  }
  return {irc_ ? whitened_ : *grid, energy, noise_power, snr};
}

const Grid& CodedFrontEnd::channel_estimate() const {
  if (!offsets_) return estimate_;
  offsets_->restore(allocation_, estimate_, reported_);
  return reported_;
}

}  // namespace pucchsim
