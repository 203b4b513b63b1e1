// An exact reduction, for a receiver that reads a few orthonormal projections of the grid and its total energy:
// - The sequence, its shifts and the slot drop out, because turning an element leaves white noise white.
// - The hypotheses form a group, so the first can always be sent, and the decision relabelled afterwards.
// - The signal's projections are a fixed matrix times the channel's modes; the noise's are independent normals.
// - Outside the projections, only the energy counts: the signal's rest r and the noise make |r + n|^2 + Gamma.
// The decisions have the distribution that the grid path gives them, from a tenth of the draws or fewer.
#include "sequences/envelope.h"
#include "sim/link/path.h"
#include "sim/link/ue.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {
namespace {

/// The payload that a decision stands for, by the payload that was drawn and the one decided while the first was sent.
Matrix<uint32_t> relabelling(const ReceiverConfig& config) {
  const std::vector<Hypothesis>& hypotheses = config.codebook.hypotheses;
  Matrix<uint32_t> table(1 << config.payload.size(), 1 << config.payload.size());
  for (int a = 0; a < hypotheses.size(); ++a) {
    for (int b = 0; b < hypotheses.size(); ++b) {
      table(hypotheses[a].payload, hypotheses[b].payload) = hypotheses[config.codebook.product(a, b)].payload;
    }
  }
  return table;
}

class ReducedPath : public LinkPath {
 public:
  ReducedPath(const Setup& setup, const ReceiverConfig& config)
      : ue_(std::move(make_ues(setup).front())),
        receiver_(setup.receiver.type->make(config)),
        knows_noise_(traits_of(setup.receiver).needs_noise_power),
        has_threshold_(setup.receiver.has_threshold()),
        relabelling_(relabelling(config)),
        relabelled_{Payload(config.payload.size())} {
    const Allocation& allocation = config.allocation;
    const ChannelStatistics channel = channel_statistics(ue_.channel, setup.carrier);
    const std::vector<double> window = fdss_window(allocation.subcarriers, setup.signal.fdss);
    const auto covariance = [&](int a, int b) {
      return window[a % window.size()] * element_correlation(channel.correlation, allocation, a, b) *
             window[b % window.size()];
    };
    const ComplexMatrix factor = covariance_factor(allocation.elements(), covariance, kFadingTail);
    const std::vector<double> powers = column_powers(factor);
    const ComplexMatrix projected = projections_of_channel(config) * factor;
    to_projections_ = Coefficients(projected.rows(), projected.columns(),
                                   [&](int row, int mode) { return projected(row, mode) / std::sqrt(powers[mode]); });

    // The receiver adds energies over antennas, so their eigenmodes may stand in for them.
    const std::vector<double> antenna_powers =
        fades() ? eigenmodes(channel.antenna_correlation).powers : std::vector<double>(config.antennas, 1);
    std::vector<double> gains;
    for (const double power : powers) {
      for (const double antenna_power : antenna_powers) {
        amplitudes_.push_back(std::sqrt(power * antenna_power));
        gains.push_back(power * antenna_power / allocation.elements());
      }
    }
    if (setup.stop.method == Sampling::importance) bias_.emplace(gains, deepest_fade(setup));
    for (const double snr_db : setup.snr_db) noise_powers_.push_back(from_db(-snr_db));

    modes_.resize(amplitudes_.size());
    signal_.resize(projected.rows() * config.antennas);
    received_ = signal_;
    noise_.resize(signal_.size() + 1);
    other_dimensions_ = (allocation.elements() + setup.receiver.idle_elements(allocation)) * config.antennas -
                        static_cast<int>(noise_.size());
  }

  void draw(const Draws& draws, bool wanted) override {
    RandomStream(draws, Purpose::noise).normals(noise_);
    if (measures_noise()) other_noise_ = RandomStream(draws, Purpose::residual_noise).normal_energy(other_dimensions_);
    // In noise alone, the decision is the same at every SNR.
    if (has_threshold_)
      in_dtx_ = decide(ConstRows(noise_).first(signal_.size()), norm(noise_.back()) + other_noise_, 1);
    if (!wanted) return;
    ue_.transmitter->draw_payload(draws);
    if (fades()) {
      RandomStream(draws, Purpose::fading).normals(modes_);
    } else {
      std::ranges::fill(modes_, broadcast(1));
    }
    if (bias_) weights_ = bias_->apply(draws, modes_);
    simd::weigh(modes_, amplitudes_, modes_);
    simd::matrix_product(to_projections_, modes_, signal_);
    if (measures_noise()) signal_rest_ = square_root(at_least(simd::energy(modes_) - simd::energy(signal_), 0));
  }

  const Payload& payload(int /*user*/) const override { return ue_.transmitter->payload(); }
  const WeightLanes& weights(int /*user*/) const override { return weights_; }

  const Decision& receive(int user, int point) override {
    const float noise_power = noise_powers_[point];
    const float deviation = std::sqrt(noise_power);
    simd::add_weighted(signal_, deviation, noise_, received_);
    const ComplexLanes along_rest = {signal_rest_ + noise_.back().re * deviation, noise_.back().im * deviation};
    const Decision& decision = decide(received_, norm(along_rest) + other_noise_ * noise_power, noise_power);
    const WordLanes& drawn = payload(user).words[0];
    relabelled_.bits.words[0] = each_lane([&](int i) { return relabelling_(drawn[i], decision.bits.words[0][i]); });
    relabelled_.metric = decision.metric;
    return relabelled_;
  }

  const Decision& receive_dtx(int /*user*/, int /*point*/, float /*floor*/) override { return in_dtx_; }

 private:
  bool fades() const { return !ue_.channel.profile.is_awgn(); }
  bool measures_noise() const { return has_threshold_ && !knows_noise_; }

  /// What the receiver's projections make of a channel when the first hypothesis is sent.
  ComplexMatrix projections_of_channel(const ReceiverConfig& config) {
    const Grid& references = ue_.transmitter->references({}, false);
    const ComplexMatrix rows = receiver_->projections(references);
    return {rows.rows(), rows.columns(), [&](int row, int n) {
              const bool modulated = config.allocation.symbols[n / config.allocation.subcarriers].is_modulated();
              return rows(row, n) * references.layer(0)[n].at(0) *
                     (modulated ? config.codebook.hypotheses[0].symbol : 1);
            }};
  }

  const Decision& decide(ConstRows projections, const RealLanes& other_energy, float noise_power) {
    return receiver_->receive({.projections = projections,
                               .other_energy = other_energy,
                               .noise_power = knows_noise_ ? std::optional(noise_power) : std::nullopt});
  }

  Ue ue_;
  std::unique_ptr<Receiver> receiver_;
  bool knows_noise_;
  bool has_threshold_;
  Matrix<uint32_t> relabelling_;
  Coefficients to_projections_;
  std::vector<float> amplitudes_;  ///< of the channel's modes, by mode and antenna
  int other_dimensions_ = 0;
  std::optional<FadeBias> bias_;
  std::vector<float> noise_powers_;

  WeightLanes weights_ = all_lanes(1.0);
  RowBuffer modes_;
  RowBuffer signal_;
  RowBuffer noise_;  ///< in the projections, and last along the signal's rest
  RowBuffer received_;
  RealLanes signal_rest_{};
  RealLanes other_noise_{};
  Decision relabelled_;
  Decision in_dtx_;
};

}  // namespace

std::unique_ptr<LinkPath> reduced_path(const Setup& setup) {
  return std::make_unique<ReducedPath>(setup, receiver_config(setup));
}

}  // namespace pucchsim
