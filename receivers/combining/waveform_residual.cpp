#include "receivers/combining/waveform_residual.h"

#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

constexpr int kOwnModes = 3;

FilterBank filters_of(ReceiverConfig config, bool has_any_delay) {
  if (!has_any_delay) return FilterBank::added(detection_filters(config));
  config.settings.timing = Timing::estimate;
  return FilterBank::searched(search_delays(delay_window_us(config), config.allocation), config.allocation.subcarriers);
}

}  // namespace

WaveformResidual::WaveformResidual(const ReceiverConfig& config, bool has_any_delay)
    : allocation_(config.allocation),
      is_flat_(config.codebook.shifts_flat_sequence),
      waveforms_(1 << config.payload.size()),
      correlator_(config, allocation_.windows, filters_of(config, has_any_delay)),
      modes_(1, kOwnModes, allocation_.subcarriers),
      covariance_(config.antennas),
      own_(allocation_.symbol_count(), Subspace(allocation_.subcarriers)),
      reference_(allocation_.subcarriers),
      vector_(reference_),
      received_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {
  for (const Hypothesis& hypothesis : config.codebook.hypotheses) waveforms_[hypothesis.payload] = hypothesis.waveform;
  const ComplexMatrix prior = frequency_prior(config, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  for (int mode = 0; mode < kOwnModes; ++mode) {
    for (int k = 0; k < allocation_.subcarriers; ++k)
      modes_.at(0, mode)[k] = broadcast(prior(k, mode) / std::sqrt(powers[mode]));
  }
}

void WaveformResidual::prepare(const Grid& references) {
  references_ = &references;
  if (references.planes() == 1) span_own_signal({});
}

void WaveformResidual::span_own_signal(const IntLanes& waveforms) {
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    select_planes(*references_, waveforms, l, reference_);
    // A flat waveform of unit power leaves the modes orthonormal. Beside known users it comes scaled up.
    if (is_flat_) simd::scale(reference_, {1.F / square_root(norm(reference_[0])), {}}, reference_);
    own_[l].truncate(0);
    for (int mode = 0; mode < kOwnModes; ++mode) {
      simd::multiply(reference_, modes_.at(0, mode), is_flat_ ? own_[l].append() : vector_);
      if (!is_flat_) own_[l].add(vector_);
    }
  }
}

// Whitening by the covariance of the whole window, wanted signal included, needs no decision (Kelly, 1986).
IntLanes WaveformResidual::likeliest_waveforms(const Grid& received) {
  received_ = received;
  for (const Allocation::Span& window : allocation_.windows) {
    const Region region{window.first, window.count, 0, allocation_.subcarriers};
    covariance_.estimate(received, region);
    covariance_.whiten(received_, region);
  }
  const WordLanes payloads = correlator_.best_match(*references_, received_).payload;
  return each_lane([&](int i) { return waveforms_[payloads[i]]; });
}

const Grid& WaveformResidual::of(const Grid& received) {
  if (references_->planes() > 1) span_own_signal(likeliest_waveforms(received));
  Grid& residual = received_;
  for (int a = 0; a < residual.planes(); ++a) {
    for (int l = 0; l < residual.symbols(); ++l)
      simd::project_out(received.at(a, l), own_[l].vectors(), residual.at(a, l));
  }
  return residual;
}

}  // namespace pucchsim
