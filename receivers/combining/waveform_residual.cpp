#include "receivers/combining/waveform_residual.h"

#include "dsp/compressed_matrix.h"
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
      waveforms_(1 << config.payload.size()),
      correlator_(config, allocation_.windows, filters_of(config, has_any_delay)),
      covariance_(config.antennas),
      chosen_(allocation_.elements()),
      vector_(allocation_.subcarriers),
      signal_(config.antennas, allocation_.symbol_count(), kOwnModes) {
  for (const Hypothesis& hypothesis : config.codebook.hypotheses) waveforms_[hypothesis.payload] = hypothesis.waveform;
  const ComplexMatrix modes = unit_columns(first_columns(frequency_prior(config, Prior::generic), kOwnModes));
  filters_ = Coefficients(adjoint(mirrored_upper_half(modes)));
  if (config.codebook.shifts_flat_sequence) return;
  modes_ = Grid(1, kOwnModes, modes.rows());
  for (int mode = 0; mode < kOwnModes; ++mode) {
    for (int k = 0; k < modes.rows(); ++k) modes_.at(0, mode)[k] = broadcast(modes(k, mode));
  }
  own_.assign(allocation_.symbol_count(), Subspace(modes.rows()));
}

void WaveformResidual::prepare(const Grid& references) {
  references_ = &references;
  if (references.planes() == 1) take_waveform(references.all());
}

void WaveformResidual::take_waveform(ConstElements waveform) {
  waveform_ = waveform;
  for (size_t l = 0; l < own_.size(); ++l) {
    own_[l].truncate(0);
    for (int mode = 0; mode < kOwnModes; ++mode) {
      simd::multiply(modes_.at(0, mode), waveform.subspan(l * vector_.size()), vector_);
      own_[l].add(vector_);
    }
  }
}

// Whitening by the covariance of the whole window, wanted signal included, needs no decision (Kelly, 1986).
IntLanes WaveformResidual::likeliest_waveforms(const Grid& received) {
  whitened_ = received;
  for (const Allocation::Span& window : allocation_.windows) {
    const Region region{window.first, window.count, 0, allocation_.subcarriers};
    covariance_.estimate({received}, region);
    covariance_.whiten(whitened_, region);
  }
  const WordLanes payloads = correlator_.best_match(*references_, whitened_).payload;
  return each_lane([&](int i) { return waveforms_[payloads[i]]; });
}

PUCCHSIM_WIDE Residual WaveformResidual::of(const Grid& received) {
  if (references_->planes() > 1) {
    select_planes(*references_, likeliest_waveforms(received), 0, chosen_);
    take_waveform(chosen_);
  }
  for (int a = 0; a < received.planes(); ++a) {
    for (size_t l = 0; l < own_.size(); ++l) {
      for (int mode = 0; mode < kOwnModes; ++mode) signal_.at(a, l)[mode] = simd::dot(own_[l][mode], received.at(a, l));
    }
    if (!own_.empty()) continue;
    // A flat waveform leaves the modes orthogonal. Beside known users it comes scaled up.
    simd::despread_product(filters_, waveform_, received.plane(a), signal_.plane(a));
    simd::scale(signal_.plane(a), {1.F / square_root(norm(waveform_[0])), {}}, signal_.plane(a));
  }
  return {received, 1 - static_cast<double>(kOwnModes) / allocation_.subcarriers, &signal_};
}

}  // namespace pucchsim
