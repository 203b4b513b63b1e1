#include "receivers/combining/waveform_residual.h"

#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

constexpr int kOwnModes = 3;

/// Some of the wanted signal escapes those modes, and must not be rejected. An interferer this weak does no harm.
constexpr float kIgnoredShare = 0.02F;

}  // namespace

ControlIrc::ControlIrc(const ReceiverConfig& config)
    : allocation_(config.allocation),
      waveforms_(1 << config.payload.size()),
      correlator_(config, allocation_.hops, FilterBank::added(detection_filters(config))),
      modes_(1, kOwnModes, allocation_.subcarriers),
      rejections_(allocation_.hops.size(), Rejection(config.antennas)),
      own_(allocation_.symbol_count(), Subspace(allocation_.subcarriers)),
      reference_(allocation_.subcarriers),
      vector_(reference_),
      received_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {
  for (const Hypothesis& hypothesis : config.codebook.hypotheses) waveforms_[hypothesis.payload] = hypothesis.waveform;
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  for (int mode = 0; mode < kOwnModes; ++mode) {
    for (int k = 0; k < allocation_.subcarriers; ++k) modes_.at(0, mode)[k] = broadcast(prior(k, mode));
  }
}

Region ControlIrc::region(int hop) const {
  return {allocation_.hops[hop].first, allocation_.hops[hop].count, 0, allocation_.subcarriers};
}

void ControlIrc::prepare(const Grid& references) {
  references_ = &references;
  if (references.layers() == 1) span_own_signal({});
}

void ControlIrc::span_own_signal(const IntLanes& waveforms) {
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    select_layers(*references_, waveforms, l, reference_);
    own_[l].truncate(0);
    for (int mode = 0; mode < kOwnModes; ++mode) {
      simd::multiply(reference_, modes_.at(0, mode), vector_);
      own_[l].add(vector_);
    }
  }
}

// Whitening by the covariance of the whole hop, wanted signal included, needs no decision (Kelly, 1986).
IntLanes ControlIrc::likeliest_waveforms(const Grid& received) {
  received_ = received;
  for (int hop = 0; hop < rejections_.size(); ++hop) {
    rejections_[hop].estimate(received, region(hop));
    rejections_[hop].whiten(received_, region(hop));
  }
  const WordLanes payloads = correlator_.best_match(*references_, received_).payload;
  return each_lane([&](int i) { return waveforms_[payloads[i]]; });
}

const Grid& ControlIrc::reject(const Grid& received) {
  if (references_->layers() > 1) span_own_signal(likeliest_waveforms(received));
  Grid& residual = received_ = received;
  for (int a = 0; a < residual.layers(); ++a) {
    for (int l = 0; l < residual.symbols(); ++l) own_[l].remove_from(residual.at(a, l));
  }
  const RealLanes own_power =
      (simd::energy(received.all()) - simd::energy(residual.all())) * (1.F / allocation_.elements());

  // The hops have the same noise, so they share the harmonic mean of their knees, which a disturbed hop hardly raises.
  RealLanes reciprocals{};
  for (int hop = 0; hop < rejections_.size(); ++hop) {
    rejections_[hop].estimate(residual, region(hop), 1 - static_cast<double>(kOwnModes) / allocation_.subcarriers);
    reciprocals = reciprocals + 1.F / rejections_[hop].find_knee();
  }
  const RealLanes knee = static_cast<float>(rejections_.size()) / reciprocals;
  for (int hop = 0; hop < rejections_.size(); ++hop) {
    rejections_[hop].set_knee(at_least(knee, own_power * kIgnoredShare));
    rejections_[hop].apply(received, region(hop), all_lanes(1.F), received_);
  }
  return received_;
}

const Grid& ControlIrc::follow(const Grid& channel) {
  if (channel_.empty()) channel_ = channel;
  for (int hop = 0; hop < rejections_.size(); ++hop)
    rejections_[hop].apply(channel, region(hop), all_lanes(1.F), channel_);
  return channel_;
}

}  // namespace pucchsim
