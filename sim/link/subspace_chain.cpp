#include "sim/link/subspace_chain.h"

#include "receivers/correlation.h"
#include "sequences/envelope.h"
#include "transmitters/pucch.h"

namespace pucchsim {
namespace {

/// The hypothesis that is to `sent` what `relative` is to the first: (sent, relative). Nothing if there is none.
std::optional<Matrix<int>> relabelling(const Signal& signal) {
  const std::vector<Uci> messages = uci_messages(signal);
  const Hypotheses hypotheses = uci_hypotheses(signal);
  const int count = static_cast<int>(messages.size());
  const auto mark = [&](int h) {
    return signal.type == SignalType::pucch0 ? phasor(message_shift(signal.bits, messages[h]) / 12.0)
                                             : hypotheses[h].symbol;
  };
  bool closed = true;
  Matrix<int> table(count, count, [&](int sent, int relative) {
    for (int h = 0; h < count; ++h) {
      if (std::abs(mark(h) * mark(0) - mark(sent) * mark(relative)) < 1e-9) return h;
    }
    closed = false;
    return 0;
  });
  return closed ? std::optional(table) : std::nullopt;
}

class SubspaceChain : public Chain {
 public:
  explicit SubspaceChain(const Setup& setup)
      : antennas_(setup.channel.rx_antennas),
        fades_(!setup.channel.profile.is_awgn()),
        measures_noise_(setup.receiver.dtx_to_ack && setup.receiver.noise == NoisePower::estimated),
        hypotheses_(uci_hypotheses(setup.signal)),
        parts_(setup.signal.type == SignalType::pucch1 ? 2 : 1),
        relabelling_(relabelling(setup.signal).value_or(Matrix<int>())) {
    PucchTransmitter transmitter(setup.carrier, setup.signal);
    const Allocation& allocation = transmitter.allocation();
    const ChannelStatistics channel = channel_statistics(wanted_channel(setup), setup.carrier);
    const std::vector<double> window = fdss_window(allocation.subcarriers, setup.signal.fdss);
    const auto covariance = [&](int a, int b) {
      return window[a % window.size()] * element_correlation(channel.correlation, allocation, a, b) *
             window[b % window.size()];
    };
    const ComplexMatrix factor = covariance_factor(allocation.elements(), covariance, kFadingTail);
    const std::vector<double> powers = column_powers(factor);
    const ComplexMatrix correlations = correlators(transmitter, setup.receiver) * factor;
    to_correlations_ = Coefficients(correlations.rows(), correlations.columns(), [&](int row, int mode) {
      return correlations(row, mode) / std::sqrt(powers[mode]);
    });

    // The receiver adds energies over antennas, so their eigenmodes may stand in for them.
    const std::vector<double> antenna_powers =
        fades_ ? eigenmodes(channel.antenna_correlation).powers : std::vector<double>(antennas_, 1);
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
    signal_.resize(correlations.rows() * antennas_);
    received_ = signal_;
    noise_.resize(signal_.size() + 1);
    other_dimensions_ = (allocation.elements() + setup.receiver.idle_elements(allocation)) * antennas_ -
                        static_cast<int>(noise_.size());
  }

  void draw_background(const Draws& draws) override {
    RandomStream(draws, Purpose::noise).normals(noise_);
    if (measures_noise_) other_noise_ = RandomStream(draws, Purpose::residual_noise).normal_energy(other_dimensions_);
    copy(ConstRows(noise_).first(received_.size()), received_);
    silence_ = decide(norm(noise_.back()) + other_noise_, 1);
  }

  void draw_signal(const Draws& draws, const IntLanes& messages) override {
    messages_ = messages;
    if (fades_) {
      RandomStream(draws, Purpose::fading).normals(modes_);
    } else {
      std::ranges::fill(modes_, broadcast(1));
    }
    if (bias_) weights_ = bias_->apply(draws, modes_);
    simd::weigh(modes_, amplitudes_, modes_);
    simd::mix(to_correlations_, modes_, signal_);
    if (measures_noise_) signal_rest_ = square_root(at_least(simd::energy(modes_) - simd::energy(signal_), 0));
  }

  Decision receive(int point) override {
    const float noise_power = noise_powers_[point];
    const float deviation = std::sqrt(noise_power);
    simd::add_weighted(signal_, deviation, noise_, received_);
    const ComplexLanes along_rest = {signal_rest_ + noise_.back().re * deviation, noise_.back().im * deviation};
    Decision decision = decide(norm(along_rest) + other_noise_ * noise_power, noise_power);
    decision.hypothesis = each_lane([&](int i) { return relabelling_(messages_[i], decision.hypothesis[i]); });
    return decision;
  }

  Decision receive_silence(int /*point*/, float /*threshold*/) override { return silence_; }

  const WeightLanes& weights() const override { return weights_; }

 private:
  /// What the receiver's correlations make of a channel when the first hypothesis is sent: orthonormal rows, by
  /// waveform, then DMRS or data, then group of symbols.
  ComplexMatrix correlators(PucchTransmitter& transmitter, const Receiver& receiver) {
    const Allocation& allocation = transmitter.allocation();
    Grid candidates(waveform_count(hypotheses_), allocation.symbol_count(), allocation.subcarriers);
    transmitter.candidates({}, {}, false, candidates);
    const Correlator::Groups groups = coherent_groups(allocation, receiver);
    const int count = static_cast<int>(groups.size());
    ComplexMatrix rows(candidates.layers() * parts_ * count, allocation.elements());
    for (int row = 0; row < rows.rows(); ++row) {
      const Allocation::Hop& group = groups[row % count];
      const bool modulated = row / count % parts_ == 1;
      std::vector<int> elements;
      for (int n = group.first * allocation.subcarriers; n < (group.first + group.count) * allocation.subcarriers;
           ++n) {
        if (allocation.symbols[n / allocation.subcarriers].is_modulated() == modulated) elements.push_back(n);
      }
      for (const int n : elements) {
        const Complex sent = candidates.layer(0)[n].at(0) * (modulated ? hypotheses_[0].symbol : 1);
        rows(row, n) = std::conj(candidates.layer(row / count / parts_)[n].at(0)) * sent / std::sqrt(elements.size());
      }
      part_weights_.insert(part_weights_.end(), antennas_,
                           std::sqrt(1.0 * elements.size() / (group.count * allocation.subcarriers)));
    }
    return rows;
  }

  /// The decision on received_, which it overwrites. `rest` is the energy outside the correlations.
  Decision decide(const RealLanes& rest, float noise_power) {
    RealLanes total = rest;
    Best best;
    if (parts_ == 1) {
      const size_t block = received_.size() / hypotheses_.size();
      for (int h = 0; h < hypotheses_.size(); ++h) {
        const RealLanes energy = simd::energy(ConstRows(received_).subspan(h * block, block));
        best.offer(energy, h);
        total = total + energy;
      }
    } else {
      total = total + simd::energy(received_);
      simd::weigh(received_, part_weights_, received_);
      const size_t half = received_.size() / 2;
      const RealLanes power = simd::energy(received_);
      const ComplexLanes cross = simd::dot(ConstRows(received_).first(half), ConstRows(received_).last(half));
      for (int h = 0; h < hypotheses_.size(); ++h) best.offer(combined_energy(power, cross, hypotheses_[h].symbol), h);
    }
    return {best.label, measures_noise_ ? energy_share(best.score, total) : best.score * (1 / noise_power)};
  }

  int antennas_;
  bool fades_;
  bool measures_noise_;
  Hypotheses hypotheses_;
  int parts_;  ///< 2 where DMRS and data symbols are correlated apart
  Matrix<int> relabelling_;
  Coefficients to_correlations_;
  std::vector<float> amplitudes_;    ///< of the channel's modes, by mode and antenna
  std::vector<float> part_weights_;  ///< the root of each part's share of its hop
  int other_dimensions_ = 0;
  std::optional<FadeBias> bias_;
  std::vector<float> noise_powers_;

  IntLanes messages_{};
  WeightLanes weights_ = all_lanes(1.0);
  RowBuffer modes_;
  RowBuffer signal_;
  RowBuffer noise_;  ///< in the correlations, and last along the signal's rest
  RowBuffer received_;
  RealLanes signal_rest_{};
  RealLanes other_noise_{};
  Decision silence_;
};

}  // namespace

std::unique_ptr<Chain> subspace_chain(const Setup& setup) {
  return std::make_unique<SubspaceChain>(setup);
}

bool subspace_applies(const Setup& setup) {
  const Signal& signal = setup.signal;
  const DelayProfile& profile = setup.channel.profile;
  return signal.is_pucch() && shifts_flat_sequence(signal) && relabelling(signal) &&
         setup.receiver.type == ReceiverType::correlation && !setup.receiver.delay_window &&
         setup.interferers.empty() && !setup.channel.has_random_timing() &&
         (profile.is_awgn() || profile.steady_power == 0);
}

}  // namespace pucchsim
