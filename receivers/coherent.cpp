#include "receivers/coherent.h"

#include "receivers/coherent_front_end.h"
#include "receivers/correlation.h"
#include "receivers/prior.h"
#include "receivers/whitener.h"

namespace pucchsim {
namespace {

/// The prior's modes, each weighted as the likelihood ratio does at the SNR where detection is decided.
ComplexMatrix presence_filters(const Briefing& briefing) {
  constexpr double kDesignSnr = 5;  // of one hop on one antenna, after despreading
  constexpr double kLeastWeight = 0.01;
  const ComplexMatrix prior = frequency_prior(briefing, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  const double noise = briefing.allocation.subcarriers / kDesignSnr;
  const int count = std::ranges::count_if(powers, [&](double power) { return power > kLeastWeight * noise; });
  return {count, prior.rows(),
          [&](int mode, int k) { return std::conj(prior(k, mode)) / std::sqrt(powers[mode] + noise); }};
}

/// The prior's strongest modes, with norm 1. What the best hypothesis leaves outside them is noise.
constexpr int kSignalModes = 4;

ComplexMatrix signal_subspace(const Briefing& briefing) {
  const ComplexMatrix prior = frequency_prior(briefing, Prior::generic);
  const std::vector<double> powers = column_powers(prior);
  return {kSignalModes, prior.rows(),
          [&](int mode, int k) { return std::conj(prior(k, mode)) / std::sqrt(powers[mode]); }};
}

bool needs_noise_estimate(const Receiver& receiver) {
  return receiver.estimator == EstimatorType::lmmse && receiver.noise == NoisePower::estimated;
}

/// Format 0 has too few pilots to measure the noise on.
bool pilots_show_noise(const Briefing& briefing) {
  return needs_noise_estimate(briefing.receiver) && briefing.allocation.pilot_spacing == 1;
}

class CoherentDetector : public Detector {
 public:
  CoherentDetector(const Briefing& briefing, const Hypotheses& hypotheses)
      : receiver_(briefing.receiver),
        allocation_(briefing.allocation),
        hypotheses_(hypotheses),
        front_end_(briefing, allocation_.hops, hypotheses, pilots_show_noise(briefing)),
        correlator_(allocation_, allocation_.hops, hypotheses, presence_filters(briefing), Correlator::Filters::add),
        combined_(allocation_.subcarriers) {
    if (receiver_.combiner == Combiner::irc) whiteners_.assign(allocation_.hops.size(), Whitener(briefing.antennas));
    if (needs_noise_estimate(receiver_) && !pilots_show_noise(briefing)) {
      subspace_.emplace(allocation_, allocation_.hops, hypotheses, signal_subspace(briefing), Correlator::Filters::add);
    }
  }

  void prepare(const Grid& candidates) override {
    candidates_ = &candidates;
    front_end_.prepare(candidates);
  }

  Decision detect_above(const Reception& reception, float threshold) override {
    const RealLanes presence = presence_in(whitened(front_end_.align(reception)), reception);
    return any_above(presence, threshold) ? detect(reception) : Decision{{}, presence};
  }

  Decision detect(const Reception& reception) override {
    const Grid& aligned = front_end_.align(reception);
    Grid& estimate = front_end_.estimate(reception, aligned, noise_power(aligned, reception));
    const Grid& received = whitened(aligned);
    for (size_t hop = 0; hop < whiteners_.size(); ++hop) whiteners_[hop].whiten(estimate, region(hop));
    return {nearest_hypothesis(received, estimate),
            receiver_.dtx_to_ack ? presence_in(received, reception) : RealLanes{}};
  }

  const Grid* channel_estimate() const override { return &front_end_.channel_estimate(); }

 private:
  Region region(int hop) const {
    return {allocation_.hops[hop].first, allocation_.hops[hop].count, 0, allocation_.subcarriers};
  }

  /// The covariance is taken over the whole hop, wanted signal included. That needs no decision, turns the combiner
  /// the same way, and makes the presence test Kelly's (1986), whose false alarms Gaussian interference leaves alone.
  const Grid& whitened(const Grid& aligned) {
    if (whiteners_.empty()) return aligned;
    whitened_ = aligned;
    for (size_t hop = 0; hop < whiteners_.size(); ++hop) {
      whiteners_[hop].estimate(aligned, region(hop));
      whiteners_[hop].whiten(whitened_, region(hop));
    }
    return whitened_;
  }

  RealLanes presence_in(const Grid& received, const Reception& reception) {
    const RealLanes energy = correlator_.best_match(*candidates_, received).energy;
    if (receiver_.noise == NoisePower::known && whiteners_.empty()) return energy * (1 / reception.noise_power);
    return energy_share(energy, simd::energy(received.all()) + reception.idle_energy);
  }

  RealLanes noise_power(const Grid& aligned, const Reception& reception) {
    if (!needs_noise_estimate(receiver_)) return all_lanes(reception.noise_power);
    if (!subspace_) return front_end_.noise().measure(aligned);
    const RealLanes total = simd::energy(aligned.all());
    const RealLanes rest = total - subspace_->best_match(*candidates_, aligned).energy;
    return at_least(rest, total * 1e-4F) *
           (1.F / (aligned.all().size() - kSignalModes * aligned.layers() * allocation_.hops.size()));
  }

  /// The largest 2 Re(conj(h x) y) - |h x|^2 over the data symbols.
  IntLanes nearest_hypothesis(const Grid& received, const Grid& estimate) {
    const int waveforms = candidates_->layers();
    matches_.assign(waveforms, {});
    for (int l = 0; l < allocation_.symbol_count(); ++l) {
      if (!allocation_.symbols[l].has_data) continue;
      clear(combined_);
      for (int a = 0; a < received.layers(); ++a)
        simd::conj_multiply_add(estimate.at(a, l), received.at(a, l), combined_);
      for (int w = 0; w < waveforms; ++w) matches_[w] = matches_[w] + simd::dot(candidates_->at(w, l), combined_);
      if (allocation_.symbols[l].has_pilots || waveforms == 1) continue;
      // Only different sequences, which have no pilots in common, can differ in energy.
      for (int w = 0; w < waveforms; ++w) {
        for (int a = 0; a < received.layers(); ++a) {
          simd::multiply(candidates_->at(w, l), estimate.at(a, l), combined_);
          matches_[w].re = matches_[w].re - simd::energy(combined_) * 0.5F;
        }
      }
    }
    Best best;
    for (int h = 0; h < hypotheses_.size(); ++h) {
      best.offer(combined_energy({}, matches_[hypotheses_[h].waveform], hypotheses_[h].symbol), h);
    }
    return best.label;
  }

  Receiver receiver_;
  Allocation allocation_;
  Hypotheses hypotheses_;
  CoherentFrontEnd front_end_;
  Correlator correlator_;
  std::optional<Correlator> subspace_;  ///< finds what is not noise, where the pilots cannot
  std::vector<Whitener> whiteners_;     ///< by hop; none for MRC

  const Grid* candidates_ = nullptr;
  Grid whitened_;
  RowBuffer combined_;
  RowBuffer matches_;
};

}  // namespace

std::unique_ptr<Detector> coherent_detector(const Briefing& briefing, const Hypotheses& hypotheses) {
  return std::make_unique<CoherentDetector>(briefing, hypotheses);
}

}  // namespace pucchsim
