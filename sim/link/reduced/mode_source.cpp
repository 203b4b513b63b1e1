// The wanted signal needs no grid:
// - The sequence, its shifts and the slot drop out with the despreading.
// - The hypotheses form a group, so the first can always be sent, and the decision relabelled afterwards. Any
//   interference is turned by what takes the real hypothesis to the first.
// - The projections are then a fixed matrix times the channel's modes.
#include "sequences/envelope.h"
#include "sim/link/reduced/signal_source.h"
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

/// What the first hypothesis multiplies symbol l by.
Complex first_symbol(const ReceiverConfig& config, int l) {
  return config.allocation.symbols[l].is_modulated() ? config.codebook.hypotheses[0].symbol : 1;
}

/// What the projections make of a channel when the first hypothesis is sent.
ComplexMatrix projections_of_channel(const ProjectionBasis& basis, const ReceiverConfig& config) {
  const Allocation& allocation = config.allocation;
  ComplexMatrix rows(basis.size(1), allocation.elements());
  for (int row = 0; row < rows.rows(); ++row) {
    const std::vector<int>& part = basis.parts[row % basis.parts.size()];
    for (const int l : part) {
      const Complex sent = first_symbol(config, l);
      for (int k = 0; k < allocation.subcarriers; ++k)
        rows(row, l * allocation.subcarriers + k) =
            basis.filters(row / basis.parts.size(), k) * sent / std::sqrt(part.size());
    }
  }
  return rows;
}

/// F with h = F g over the allocation, for white g. The shaping is a part of it.
ComplexMatrix channel_factor(const Setup& setup, const Allocation& allocation) {
  const ChannelCorrelation correlation = channel_statistics(setup.channel, setup.carrier).correlation;
  const std::vector<double> window = fdss_window(allocation.subcarriers, setup.signal.fdss);
  const auto covariance = [&](int a, int b) {
    return from_db(-setup.loss_db) * window[a % window.size()] * element_correlation(correlation, allocation, a, b) *
           window[b % window.size()];
  };
  return covariance_factor(allocation.elements(), covariance, kFadingTail);
}

class RelabellingSource : public SignalSource {
 public:
  explicit RelabellingSource(const ReceiverConfig& config)
      : relabelling_(relabelling(config)), relabelled_{Payload(config.payload.size())} {}

  const Decision& relabelled(const Decision& decision) override { return relabel(decision); }

 private:
  PUCCHSIM_WIDE const Decision& relabel(const Decision& decision) {
    const WordLanes& drawn = payload(0).words[0];
    relabelled_.bits.words[0] = each_lane([&](int i) { return relabelling_(drawn[i], decision.bits.words[0][i]); });
    relabelled_.metric = decision.metric;
    return relabelled_;
  }

  Matrix<uint32_t> relabelling_;
  Decision relabelled_;
};

/// Draws the modes, whose energy is that of the whole signal.
class LoneSource : public RelabellingSource {
 public:
  LoneSource(const Setup& setup, const ReceiverConfig& config, const ProjectionBasis& basis)
      : RelabellingSource(config),
        transmitter_(std::move(make_ues(setup).front().transmitter)),
        fades_(!setup.channel.profile.is_awgn()),
        reads_residuals_(reads_residuals(basis, setup.receiver)),
        arrival_{ElementBuffer(basis.size(config.antennas)), std::vector<RealLanes>(1)} {
    const ComplexMatrix factor = channel_factor(setup, config.allocation);
    const std::vector<double> powers = column_powers(factor);
    const ComplexMatrix projected = projections_of_channel(basis, config) * factor;
    to_projections_ = Coefficients(projected.rows(), projected.columns(),
                                   [&](int row, int mode) { return projected(row, mode) / std::sqrt(powers[mode]); });

    // The receiver adds energies over antennas, so their eigenmodes may stand in for them.
    const std::vector<double> antenna_powers =
        fades_ ? eigenmodes(channel_statistics(setup.channel, setup.carrier).antenna_correlation).powers
               : std::vector<double>(config.antennas, 1);
    std::vector<double> gains;
    for (const double power : powers) {
      for (const double antenna_power : antenna_powers) {
        amplitudes_.push_back(std::sqrt(power * antenna_power));
        gains.push_back(power * antenna_power / config.allocation.elements());
      }
    }
    if (setup.stop.method == Sampling::importance) bias_.emplace(gains, deepest_fade(setup));
    modes_.resize(amplitudes_.size());
  }

  void draw(const Draws& draws, bool /*wanted*/) override { draw_signal(draws); }
  const Payload& payload(int /*user*/) const override { return transmitter_->payload(); }
  const WeightLanes& weights() const override { return weights_; }
  const Projected& arrival(int /*point*/, int /*silent*/) override { return arrival_; }

 private:
  PUCCHSIM_WIDE void draw_signal(const Draws& draws) {
    transmitter_->draw_payload(draws);
    if (fades_) {
      RandomStream(draws, Purpose::fading).normals(modes_);
    } else {
      std::ranges::fill(modes_, broadcast(1));
    }
    if (bias_) weights_ = bias_->apply(draws, modes_);
    simd::weigh(modes_, amplitudes_, modes_);
    simd::matrix_product(to_projections_, modes_, arrival_.projections);
    if (reads_residuals_)
      arrival_.residuals[0] = square_root(at_least(simd::energy(modes_) - simd::energy(arrival_.projections), 0));
  }

  std::unique_ptr<Transmitter> transmitter_;
  bool fades_;
  bool reads_residuals_;
  Coefficients to_projections_;
  std::vector<float> amplitudes_;  ///< of the channel's modes, by mode and antenna
  std::optional<FadeBias> bias_;

  WeightLanes weights_ = all_lanes(1.0);
  ElementBuffer modes_;
  Projected arrival_;
};

/// No energy is read here, so the wanted signal is only more Gaussian noise in the projections, and shares its draw.
class InterferedSource : public RelabellingSource {
 public:
  InterferedSource(const Setup& setup, Domain domain, const ReceiverConfig& config, const ProjectionBasis& basis)
      : RelabellingSource(config), interference_(grid_source(setup, domain, {basis}, true)) {
    for (int row = 0; row < basis.size(1); ++row) {
      const Complex symbol = first_symbol(config, basis.parts[row % basis.parts.size()].front());
      first_symbols_.insert(first_symbols_.end(), config.antennas, broadcast(symbol));
    }
    arrival_.projections = first_symbols_;
    const Eigenmodes modes =
        input_modes(adjoint(projections_of_channel(basis, config) * channel_factor(setup, config.allocation)));
    for (const double snr_db : setup.snr_db) {
      const ComplexMatrix scaled(modes.vectors.rows(), modes.vectors.columns(), [&](int row, int mode) {
        return modes.vectors(row, mode) * std::sqrt(modes.powers[mode] + from_db(-snr_db));
      });
      colourings_.emplace_back(scaled);
    }
  }

  void use_pair(GroupPair pair) override { interference_->use_pair(pair); }
  void draw(const Draws& draws, bool wanted) override { interference_->draw(draws, wanted); }
  const Payload& payload(int user) const override { return interference_->payload(user); }
  const WeightLanes& weights() const override { return interference_->weights(); }
  const Coefficients* colouring(int point) const override { return &colourings_[point]; }

  const Projected& arrival(int point, int silent) override {
    const Projected& turned = interference_->arrival(point, silent);
    if (first_symbols_.back().at(0) == 1.0) return turned;
    simd::multiply(turned.projections, first_symbols_, arrival_.projections);
    return arrival_;
  }

 private:
  std::unique_ptr<SignalSource> interference_;
  ElementBuffer first_symbols_;  ///< by projection
  std::vector<Coefficients> colourings_;
  Projected arrival_;
};

}  // namespace

std::unique_ptr<SignalSource> mode_source(const Setup& setup, Domain domain, const ProjectionBasis& basis) {
  if (setup.interferers.empty()) return std::make_unique<LoneSource>(setup, receiver_config(setup), basis);
  return std::make_unique<InterferedSource>(setup, domain, receiver_config(setup), basis);
}

}  // namespace pucchsim
